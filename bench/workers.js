import { spawn } from 'node:child_process';
import { delimiter, resolve } from 'node:path';
import { MAIN, ROOT } from './measure.js';

// Where `scripts/obtain` puts the programs that a machine lacks.
process.env.PATH = [process.env.PATH, '/usr/sbin', resolve(ROOT, '.cache/bin')].join(delimiter);

/** Gives `work` a way to start programs, which are ready once they say so and end when it does. */
export async function withPrograms(work) {
  const children = [];
  const launch = ([program, ...args], env = {}) =>
    new Promise((done, fail) => {
      const child = spawn(program, args, { env: { ...env, ...process.env }, stdio: ['ignore', 'ignore', 'pipe'] });
      children.push(child);
      let log = '';
      child.stderr.setEncoding('utf8').on('data', (text) => {
        log += text;
        if (log.includes('is ready')) done({ log, pid: child.pid });
      });
      child.on('error', () => fail(new Error(`${program} is missing. Run scripts/obtain ${program}.`)));
      child.on('exit', () => fail(new Error(`${program} has ended:\n${log}`)));
    });
  try {
    return await work(launch);
  } finally {
    for (const child of children) child.kill('SIGKILL');
  }
}

export const workerAt = (url) => [process.execPath, MAIN, 'worker', '--nats', url, '--threads', '1'];

/**
 * Starts a broker on loopback and one-thread workers for as long as `work` takes. It gets the options of a run and
 * the ids of the processes. `env` holds the broker's defaults.
 */
export const withWorkers = (work, env = {}, workers = 2) =>
  withPrograms(async (launch) => {
    const broker = await launch(['nats-server', '-a', '127.0.0.1', '-p', '-1'], env);
    const nats = `nats://${/client connections on (\S+)/.exec(broker.log)[1]}`;
    const started = await Promise.all(Array.from({ length: workers }, () => launch(workerAt(nats))));
    return work({ nats, workers }, { broker: broker.pid, workers: started.map(({ pid }) => pid) });
  });
