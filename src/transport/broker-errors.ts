import { errors } from '@nats-io/transport-node';
import { RunError } from '../errors.js';
import type { BrokerSettings } from './broker-settings.js';

/** Text from another host, made fit for a terminal. */
export const printable = (text: string): string => text.slice(0, 2000).replace(/\p{C}/gu, ' ');

/** The broker will not have this user, however often it is asked. */
export class AccessError extends RunError {}

/** An -ERR line of the broker's. */
export const Refusal = errors.ProtocolError;

export function isTlsError(error: unknown): boolean {
  const { code = '', message = '' } = (error ?? {}) as NodeJS.ErrnoException;
  return /TLS|SSL|CERT|SIGNATURE/i.test(`${code} ${message}`);
}

/** Says what the client's error means to a user. */
export function explain(error: unknown, address: string, { login, creds, tls }: BrokerSettings): RunError {
  if (error instanceof RunError) return error;
  const { code, message = '' } = (error ?? {}) as NodeJS.ErrnoException;
  const broker = `The NATS broker at ${address}`;
  if (error instanceof errors.AuthorizationError || error instanceof errors.UserAuthenticationExpiredError)
    return new AccessError(
      (login.user ?? login.token ?? creds)
        ? `${broker} refused the credentials.`
        : `${broker} needs credentials. Give them in the URL, in NATS_USER and NATS_PASSWORD, in NATS_TOKEN, ` +
            'or with --nats-creds.',
    );
  if (error instanceof errors.PermissionViolationError)
    return new AccessError(`${broker} does not let this user use supermarket.>.`);
  if (error instanceof Refusal) return new RunError(`${broker} said: ${printable(message)}.`);
  // The client calls every connection that ends before the login "refused", also one that was accepted.
  const hungUp = error instanceof errors.ConnectionError && message === 'connection refused' && !error.cause;
  const cause = hungUp ? 'it hung up after the greeting' : printable(message.trim());
  if (isTlsError(error) || (tls && (hungUp || code === 'EPIPE' || code === 'ECONNRESET')))
    return new RunError(
      `TLS with the NATS broker at ${address} failed: ${cause}. See --nats-ca, --nats-cert and --nats-key.`,
    );
  const refused = code === 'ECONNREFUSED' || (!hungUp && message === 'connection refused');
  return new RunError(`No NATS broker answers at ${address}: ${refused ? 'the connection was refused' : cause}.`);
}
