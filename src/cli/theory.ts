import type { Command } from 'commander';
import { addOutputFlags, addScenarioFlags, type Flags, scenarioFrom } from './flags.js';
import { printAnswer } from './terminal.js';

const EXAMPLES = `
Examples:
  supermarket theory --load 0.9 -d 2
  supermarket theory --policy affinity --load 0.8 -d 25`;

const NONE = 'No formula covers this scenario. `supermarket run` simulates it.';

async function theory(file: string | undefined, flags: Flags): Promise<void> {
  const { scenario } = await scenarioFrom(file, flags);
  const [{ predict }, { formatTheory }] = await Promise.all([
    import('../theory/predict-scenario.js'),
    import('../report/theory-text.js'),
  ]);
  const prediction = await predict(scenario);
  printAnswer(flags, prediction, () => (prediction ? formatTheory(prediction) : NONE), prediction?.warnings);
}

export function addTheory(program: Command): void {
  const command = program.command('theory').description('give the analytic answer alone');
  addOutputFlags(addScenarioFlags(command)).addHelpText('after', EXAMPLES).action(theory);
}
