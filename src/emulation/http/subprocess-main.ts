import { once } from 'node:events';
import { failureOf } from '../../errors.js';
import type { Findings } from '../logbook.js';
import type { Command, News, Parent, Role } from './subprocess.js';

// Ctrl-C reaches the whole process group, and the coordinator decides what it means.
process.on('SIGINT', () => {}).on('disconnect', () => process.exit());
if (!process.connected) process.exit();

const tell = (news: News): unknown => process.send?.(news, () => {});
const hear = (command: Command): Promise<void> =>
  new Promise((resolve) => process.on('message', (message) => message === command && resolve()));

async function play(role: Role): Promise<Findings> {
  const parent: Parent = {
    ready(ports) {
      tell({ ready: ports });
      return hear('start');
    },
    stopped: hear('stop'),
  };
  if (role.name === 'client') return (await import('./client.js')).runClient(role, parent);
  return (await import('./back-ends.js')).runBackEnds(role, parent);
}

const [role] = await once(process, 'message');
await play(role).then(
  (findings) => tell({ findings }),
  (error) => tell({ failure: failureOf(error) }),
);
