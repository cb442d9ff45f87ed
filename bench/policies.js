import { figure, medians, supermarket, table, times } from './measure.js';
import { flagsOf, WORKLOADS } from './workloads.js';

const probing = (jobs, more = {}) => flagsOf({ ...WORKLOADS.probing, ...more }, jobs);

const INCIDENT =
  '--servers 60 --cores 4 --dispatchers 12 --zones 3 --latency 0.3ms --zone-latency 1.2ms --rate 3000 ' +
  '--service p50=8ms,p99=90ms --policy envoy --retries 2 --eject 5:30s --duration 120 ' +
  '--event at=10,for=10,servers=0,speed=0.2 --event at=30,for=10,zone=0,state=down --event at=70,for=10,rate=2';

const CASES = {
  '`sq`': probing(5e6),
  '`lwl`': `${probing(5e6)} --policy lwl`,
  '`batch`': `${probing(5e6)} --policy batch`,
  '`late-binding`': `${probing(2e6)} --policy late-binding`,
  '`redundant`, fresh sizes': `${probing(2e6)} --policy redundant --attempt-size fresh`,
  '`prequal`': `${probing(2e6)} --policy prequal`,
  '`periodic:10`, 1,000 dispatchers': `${probing(1.8e5, { dispatchers: 1000 })} --policy periodic:10`,
  'The fleet and incidents of the guide': INCIDENT,
};

/** What each policy costs on the actors, by the job and by the message. */
export function policies() {
  const perJob = [];
  const rates = medians(
    Object.values(CASES).map((flags, i) => () => {
      const { seconds, output } = supermarket(`run ${flags} --threads 1 --engine actors`);
      perJob[i] = output.messages.perJob;
      return output.jobs.arrived / seconds;
    }),
  );
  const messages = rates.map((rate, i) => rate * perJob[i]);
  table(
    ['On the actors, millions a second', 'Jobs', 'Messages', 'Messages against `sq`'],
    Object.keys(CASES).map((name, i) => [
      name,
      figure(rates[i] / 1e6),
      figure(messages[i] / 1e6),
      times(messages[i] / messages[0]),
    ]),
  );
}
