import type { Assignment } from '../../coordinator/hosts/assignment.js';
import { parse } from '../../coordinator/hosts/protocol.js';
import { WireTask } from '../../coordinator/hosts/wire-task.js';
import { RunError } from '../../errors.js';
import { Channel, OUTAGE_SECONDS } from '../../transport/channel.js';
import { peersOf, type Wire } from '../exchange.js';
import type { Findings } from '../logbook.js';
import { runStation } from '../station.js';

/** A channel counts its window in full frames, and ours are tiny. This gives the most frames that it allows. */
const WINDOW_BYTES = 2 ** 26;
const LARGEST_PACKET = 2 ** 16;

/** Each probe, reply, job and notice is a NATS message of its own. One that the broker loses is sent again. */
function natsWire({ broker, subject }: Assignment, index: number, peers: number[], fail: (error: Error) => void): Wire {
  const channels = new Map<number, Channel>();
  return {
    bundles: false,
    send: (station, packet) => channels.get(station)?.send(packet),
    listen(receive) {
      for (const peer of peers) {
        const channel = new Channel(broker, {
          ...{ inbox: `${subject}.${peer}.${index}`, outbox: `${subject}.${index}.${peer}` },
          ...{ window: WINDOW_BYTES, limit: LARGEST_PACKET, patienceSeconds: OUTAGE_SECONDS },
          onMessage: (pieces) => receive(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces)),
          onClose: (reason) => fail(new RunError(`The dispatchers and servers lost touch: ${reason}.`)),
        });
        channels.set(peer, channel);
      }
    },
  };
}

/** What a worker's thread runs: station s, for each s that is its seat modulo the number of seats. */
export default function runStations(assignment: Assignment): Promise<Findings[]> {
  const { model, data, seat, seats, heartbeat } = assignment;
  const task = { model, ...parse(WireTask, data) };
  const own = Array.from({ length: task.layout.partitions }, (_, i) => i).filter((i) => i % seats === seat);
  return new Promise((resolve, reject) => {
    const run = (index: number): Promise<Findings> =>
      runStation(task, index, natsWire(assignment, index, peersOf(task.layout, index), reject), heartbeat);
    Promise.all(own.map(run)).then(resolve, reject);
  });
}
