import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Task } from '../../coordinator/executor.js';
import { InputError, RunError } from '../../errors.js';
import { Header, Kind, Reference } from '../../kernel/messages.js';
import { timelineOf } from '../../scenario/timeline.js';
import { WallClock } from '../clock.js';
import { LiveServers } from '../live-servers.js';
import type { Readings } from '../monitor.js';
import { encode, numbersOfRequest } from './protocol.js';
import { MOST_OPEN } from './settings.js';
import type { Parent } from './subprocess.js';

export interface BackEndSetup {
  task: Task;
  token: string;
  host: string;
  /** That of server 0, or 0 for any free ports. */
  firstPort: number;
}

type Handler = (request: IncomingMessage, response: ServerResponse) => void;

async function listen(handler: Handler, host: string, port: number): Promise<number> {
  // A connection that this side closed for being idle could fail a request that is on its way.
  const server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, handler);
  try {
    await once(server.listen({ host, port, backlog: MOST_OPEN }), 'listening');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const flag = code === 'EADDRINUSE' || code === 'EACCES' ? '--backend-port' : '--backend-host';
    const why = code === 'EADDRINUSE' ? 'it is in use' : code;
    if (port === 0) throw new RunError(`A back end cannot listen on ${host}: ${why}.`);
    throw new InputError(`${flag}: a back end cannot listen on port ${port} of ${host}: ${why}.`);
  }
  return (server.address() as AddressInfo).port;
}

/** The simulation's servers, each behind an HTTP port. A request is a job, and its response is the notice of its end. */
export async function runBackEnds(
  { task: { model, replication }, token, host, firstPort }: BackEndSetup,
  parent: Parent,
): Promise<Readings> {
  const count = model.scenario.servers;
  const live = new LiveServers(model, replication, { first: 0, count }, { done: true });
  const { inbox, monitor } = live;
  const clock = new WallClock(timelineOf(model).ticksPerSecond);
  const waiting = new Map<number, ServerResponse>();
  let tickets = 0;

  const accept = (server: number, request: IncomingMessage, response: ServerResponse): void => {
    const numbers = numbersOfRequest(token, request.url);
    response.setHeader('Cache-Control', 'no-store');
    // Whatever is no job, such as a health check, is answered at once.
    if (numbers?.length !== 2) return void response.end(numbers ? token : 'ok\n');
    const [measured, size] = numbers;
    const job = inbox.append(Kind.Job | (measured ? Header.Measured : 0), server, 0, Reference.None);
    // A server only hands the arrival time back, so it can stand for the request.
    inbox.setArrivedAt(job, ++tickets);
    inbox.setAmount(job, size);
    waiting.set(tickets, response);
    clock.wake();
  };
  const respond = (): void => {
    const done = live.servers.outbox.batch;
    for (let i = 0; i < done.count; i++) {
      const atServer = done.amount(i) + (clock.now() - done.time(i));
      waiting.get(done.arrivedAt(i))?.end(encode(token, [done.server(i), atServer]));
      waiting.delete(done.arrivedAt(i));
    }
    done.clear();
    live.receipts.clear();
  };

  const ports: number[] = [];
  for (let server = 0; server < count; server++)
    ports.push(await listen(accept.bind(null, server), host, firstPort && firstPort + server));
  let stopped = false;
  void parent.stopped.then(() => {
    stopped = true;
    clock.wake();
  });
  await parent.ready(ports);
  await clock.run((now) => {
    live.advance(now);
    respond();
    return stopped && monitor.nextCheckpoint() === Infinity ? null : live.nextTime();
  });
  // The client counts the unfinished jobs, wherever they are.
  return monitor.readings(0);
}
