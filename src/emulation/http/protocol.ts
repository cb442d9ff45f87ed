import * as http from 'node:http';
import * as https from 'node:https';
import { urlToHttpOptions } from 'node:url';
import { failureOf } from '../../errors.js';
import { MOST_OPEN } from './settings.js';

/**
 * A request is a GET with `supermarket=TOKEN-A-B…` in its query, and the answer's body is `TOKEN-C-D…`: a query and
 * a body pass through any balancer. The token is one run's own, so nothing else is mistaken for a job or its answer.
 */
export const encode = (token: string, numbers: number[]): string => [token, ...numbers].join('-');

function decode(token: string, text: string): number[] | null {
  const [first, ...numbers] = text.split('-');
  return first === token && numbers.every((digits) => /^\d{1,21}$/.test(digits)) ? numbers.map(Number) : null;
}

/** The numbers of a request, or null if it is not ours. */
export function numbersOfRequest(token: string, url = ''): number[] | null {
  return decode(token, /[?&]supermarket=([\w-]*)/.exec(url)?.[1] ?? '');
}

export const FOREIGN = 'an answer that is not from the back ends';
const LONGEST_BODY = 200;
/** Most balancers keep an idle connection for longer, so they do not close one just as it is used. */
const IDLE_MS = 4000;

/** The numbers of an answer, or why there are none. */
export type Outcome = number[] | { cause: string; status?: number };

/** Sends requests to the balancers, each on a connection that is free at the time. */
export class Requester {
  private readonly transport: typeof http | typeof https;
  private readonly agent: http.Agent;
  private readonly places: http.RequestOptions[];

  constructor(
    urls: string[],
    private readonly token: string,
  ) {
    this.transport = new URL(urls[0]).protocol === 'https:' ? https : http;
    this.agent = new this.transport.Agent({ keepAlive: true, maxFreeSockets: MOST_OPEN, timeout: IDLE_MS });
    this.places = urls.map((text) => {
      const url = new URL(text);
      const { hostname, port, auth } = urlToHttpOptions(url);
      const path = `${url.pathname}${url.search ? `${url.search}&` : '?'}supermarket=`;
      return { hostname, port, auth, path, agent: this.agent };
    });
  }

  /** It never rejects. */
  ask(balancer: number, numbers: number[]): Promise<Outcome> {
    const place = this.places[balancer];
    return new Promise((settle) => {
      const fail = (error: NodeJS.ErrnoException): void => settle({ cause: error.code ?? failureOf(error).message });
      const read = (response: http.IncomingMessage): void => {
        const { statusCode: status } = response;
        let body = '';
        response.setEncoding('latin1').on('error', fail);
        response.on('data', (text) => {
          if (body.length < LONGEST_BODY) body += text;
        });
        response.on('end', () =>
          settle(
            status === 200 ? (decode(this.token, body) ?? { cause: FOREIGN }) : { cause: `HTTP ${status}`, status },
          ),
        );
      };
      this.transport.get({ ...place, path: place.path + encode(this.token, numbers) }, read).on('error', fail);
    });
  }

  close(): void {
    this.agent.destroy();
  }
}
