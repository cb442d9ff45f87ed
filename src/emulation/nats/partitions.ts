import type { Assignment } from '../../coordinator/hosts/assignment.js';
import { parse } from '../../coordinator/hosts/protocol.js';
import { WireTask } from '../../coordinator/hosts/wire-task.js';
import { RunError } from '../../errors.js';
import { Channel, OUTAGE_SECONDS } from '../../transport/channel.js';
import { peersOf, type Transport } from '../connections.js';
import type { Readings } from '../monitor.js';
import { runPartition } from '../partition.js';

/** A channel counts its window in full frames, and ours are tiny. This gives the most frames that it allows. */
const WINDOW_BYTES = 2 ** 26;
const LARGEST_PACKET = 2 ** 16;

/** Each probe, reply, job and notice is a NATS message of its own. One that the broker loses is sent again. */
function natsTransport(
  { broker, subject }: Assignment,
  index: number,
  peers: number[],
  fail: (error: Error) => void,
): Transport {
  const channels = new Map<number, Channel>();
  return {
    bundles: false,
    send: (partition, packet) => channels.get(partition)?.send(packet),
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

/** What a worker's thread runs: partition s, for each s that is its seat modulo the number of seats. */
export default function runPartitions(assignment: Assignment): Promise<Readings[]> {
  const { model, data, seat, seats, heartbeat } = assignment;
  const task = { model, ...parse(WireTask, data) };
  const own = Array.from({ length: task.layout.partitions }, (_, i) => i).filter((i) => i % seats === seat);
  return new Promise((resolve, reject) => {
    const run = (index: number): Promise<Readings> =>
      runPartition(task, index, natsTransport(assignment, index, peersOf(task.layout, index), reject), heartbeat);
    Promise.all(own.map(run)).then(resolve, reject);
  });
}
