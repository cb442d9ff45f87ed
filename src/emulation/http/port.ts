import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, RunError } from '../../errors.js';
import { MOST_OPEN } from './settings.js';

/** One back end's HTTP port, which is closed while the server is down. */
export class Port {
  private server: Server | null = null;
  /** Whether the user chose the number. */
  private readonly given: boolean;

  /** The number 0 stands for any free port, which is then kept. */
  constructor(
    private readonly host: string,
    public number: number,
    private readonly handler: RequestListener,
  ) {
    this.given = number !== 0;
  }

  async open(): Promise<void> {
    const { host, number: port } = this;
    // A connection that this side closed for being idle could fail a request that is on its way.
    const server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, this.handler);
    this.server = server;
    try {
      await once(server.listen({ host, port, backlog: MOST_OPEN }), 'listening');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      const flag = code === 'EADDRINUSE' || code === 'EACCES' ? '--backend-port' : '--backend-host';
      const place = port === 0 ? host : `port ${port} of ${host}`;
      const fault = `back end cannot listen on ${place}: ${code === 'EADDRINUSE' ? 'it is in use' : code}.`;
      throw this.given ? new InputError(`${flag}: a ${fault}`) : new RunError(`A ${fault}`);
    }
    this.number ||= (server.address() as AddressInfo).port;
  }

  /** As in a crash: open requests lose their connections, and new ones are refused. */
  close(): void {
    this.server?.close().closeAllConnections();
  }
}
