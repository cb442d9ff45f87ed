import { InputError } from '../errors.js';
import { readSmallFile } from '../system/read-file.js';

/** A NATS broker, with the files that it asks for. Each file defaults to a variable such as `NATS_CREDS`. */
export interface NatsOptions {
  /** `nats://HOST:PORT` or `tls://HOST:PORT`. `USER:PASSWORD@` or `TOKEN@` may come before the host. Commas part the servers of a cluster. */
  url: string;
  /** A credentials file, which holds a user's JWT and seed. */
  creds?: string;
  /** A PEM file of the authority that signed the broker's certificate. */
  ca?: string;
  /** PEM files of a client certificate and its key. */
  cert?: string;
  key?: string;
}

export interface Server {
  host: string;
  port: number;
  /** The cluster named it, and the user did not. */
  announced?: boolean;
  /** It was found to want TLS before it greets. */
  tlsFirst?: boolean;
}

/** All that a connection needs, with the files read. Plain data. Only `servers` may ever be shown. */
export interface BrokerSettings {
  servers: Server[];
  login: { user?: string; pass?: string; token?: string };
  creds?: string;
  tls?: { ca?: string; cert?: string; key?: string };
}

const FILES = ['creds', 'ca', 'cert', 'key'] as const;
const MOST_SERVERS = 64;

export const addressOf = ({ host, port }: Server): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

const variable = (name: string): string | undefined => process.env[`NATS_${name.toUpperCase()}`] || undefined;

function parseUrl(text: string) {
  const full = text.includes('://') ? text : `nats://${text}`;
  if (!URL.canParse(full)) return null;
  const url = new URL(full);
  const rest = `${url.pathname.replace(/^\/$/, '')}${url.search}${url.hash}`;
  // A resolver would read a bare port as an address, and a forgotten URL leaves the next flag in its place.
  const plain = /^(?!\d+$)(\w[\w.-]*|\[[\da-f:.]+\])$/i.test(url.hostname);
  if (!['nats:', 'tls:'].includes(url.protocol) || !plain || url.port === '0' || rest !== '') return null;
  const server = { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || 4222) };
  return { server, secure: url.protocol === 'tls:', user: url.username, pass: url.password };
}

/** The servers that a cluster has named as HOST:PORT. */
export const announcedServers = (addresses: string[]): Server[] =>
  addresses.slice(0, MOST_SERVERS).flatMap((address) => {
    const url = parseUrl(String(address));
    return url ? [{ ...url.server, announced: true }] : [];
  });

/** No message repeats a URL, which may hold a secret. */
function parseUrls(text: unknown) {
  try {
    if (typeof text !== 'string') throw new TypeError();
    // A comma that has an @ after it belongs to a password, unless a scheme follows.
    const parts = text.split(/,\s*(?=\w+:\/\/)/).flatMap((part) => part.split(/,(?![^@]*@)\s*/));
    const urls = parts.map(parseUrl).filter((url) => url !== null);
    if (urls.length < parts.length) throw new TypeError();
    const logins = urls
      .map(({ user, pass }) => [user, pass].map(decodeURIComponent))
      .flatMap(([user, pass]): BrokerSettings['login'][] => (pass ? [{ user, pass }] : user ? [{ token: user }] : []));
    return { servers: urls.map(({ server }) => server), secure: urls.some(({ secure }) => secure), logins };
  } catch {
    throw new InputError(
      '--nats: expected one URL such as nats://HOST:4222, tls://HOST or nats://USER:PASSWORD@HOST, or several with ' +
        'commas between them. Percent-encode special characters in a password, or put it in NATS_PASSWORD.',
    );
  }
}

function loginFromEnvironment(): BrokerSettings['login'] {
  const [user, pass, token] = ['user', 'password', 'token'].map(variable);
  if (pass && !user) throw new InputError('NATS_PASSWORD needs NATS_USER.');
  return { user, pass, token };
}

function readFile(options: NatsOptions, name: (typeof FILES)[number]): string | undefined {
  const path = options[name] ?? variable(name);
  if (path === undefined) return undefined;
  const source = options[name] === undefined ? `NATS_${name.toUpperCase()}` : `--nats-${name}`;
  if (typeof path !== 'string') throw new InputError(`${source}: expected the path of a file.`);
  let text: string;
  try {
    text = readSmallFile(path).toString();
  } catch (error) {
    // The value is not shown: people put a file's contents where its path belongs.
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`${source}: the file cannot be read (${code ?? message}).`);
  }
  if (!(name === 'creds' ? /BEGIN NATS USER JWT.*BEGIN USER NKEY SEED/s : /-----BEGIN /).test(text))
    throw new InputError(`${source}: this is not a ${name === 'creds' ? 'NATS credentials' : 'PEM'} file.`);
  // The client's parser of credentials needs plain line ends, and one at the end.
  return `${text.replaceAll('\r\n', '\n')}\n`;
}

/** Checks the options, and fills in from the environment what they leave out. The URL itself never comes from there. */
export function brokerSettings(given: string | NatsOptions): BrokerSettings {
  const options = typeof given === 'object' && given !== null ? given : { url: given };
  if (Object.keys(options).some((name) => name !== 'url' && !FILES.some((file) => file === name)))
    throw new InputError(`The nats option is a URL, or an object with the keys url, ${FILES.join(', ')}.`);
  const { servers, secure, logins } = parseUrls(options.url);
  if (servers.length > MOST_SERVERS) throw new InputError(`--nats: give ${MOST_SERVERS} URLs at most.`);
  if (new Set(logins.map((login) => JSON.stringify(login))).size > 1)
    throw new InputError('--nats: the URLs hold different credentials. One set serves the whole cluster.');
  const [creds, ca, cert, key] = FILES.map((name) => readFile(options, name));
  if ((cert === undefined) !== (key === undefined))
    throw new InputError('--nats-cert and --nats-key (or NATS_CERT and NATS_KEY) are needed together.');
  const tls = secure || ca || cert ? { ca, cert, key } : undefined;
  return { servers, login: logins[0] ?? loginFromEnvironment(), creds, tls };
}
