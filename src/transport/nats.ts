import { setTimeout as sleep } from 'node:timers/promises';
import type { NatsConnection, Subscription } from '@nats-io/transport-node';
import { RunError } from '../errors.js';
import { AccessError, explain } from './broker-errors.js';
import { addressOf, announcedServers, type BrokerSettings, type Server } from './broker-settings.js';
import { type Connection, dial } from './dial.js';

const PING_MS = 1000;
/** A connection on which nothing at all has come for this many pings is dead. */
const SILENT_PINGS = 4;
const REDIAL_MS = 200;
/** Last words get this long to leave. */
const FLUSH_MS = 1000;
/** Announcements must fit in one message. */
const SMALLEST_PAYLOAD = 1024;

/** What channels need of a broker. It delivers a message at most once, and may lose any. */
export interface Bus {
  /** The largest message, in bytes. */
  readonly maxPayload: number;
  readonly connected: boolean;
  publish(subject: string, bytes: Uint8Array): void;
  /** `receive` must not throw. The answer ends the subscription. */
  subscribe(subject: string, receive: (bytes: Uint8Array) => void): () => void;
}

interface Listener {
  subject: string;
  receive(bytes: Uint8Array): void;
  subscription?: Subscription;
}

/** A connection to a NATS server or cluster, which is made anew for as long as it is open. */
export class Broker implements Bus {
  /** Resolves with the cause if the connection can never work again. */
  readonly failed: Promise<RunError>;
  /** Hears what the broker refuses on a connection that stays open, such as a subscription beyond its limit. */
  onRefusal = (error: RunError): void => this.fail(error);
  /** Why the last attempt to connect again failed. */
  lastError = '';
  maxPayload = 0;
  private client: NatsConnection | null = null;
  /** The one in use, or the one to try first, and then the others. */
  private servers: Server[];
  private readonly listeners = new Set<Listener>();
  private readonly life = new AbortController();
  private fail: (error: RunError) => void = () => {};

  private constructor(private readonly given: BrokerSettings) {
    this.servers = given.servers;
    this.failed = new Promise((resolve) => {
      this.fail = resolve;
    });
  }

  static async connect(settings: BrokerSettings, signal?: AbortSignal): Promise<Broker> {
    const broker = new Broker(settings);
    broker.adopt(await dial(settings, signal));
    if (broker.maxPayload >= SMALLEST_PAYLOAD) return broker;
    await broker.close();
    throw new RunError(`The NATS broker at ${broker.address} needs a max_payload of ${SMALLEST_PAYLOAD} or more.`);
  }

  get connected(): boolean {
    return this.client !== null && !this.client.isClosed();
  }

  get address(): string {
    return addressOf(this.servers[0]);
  }

  /** For a further connection, with all that this one has learnt about the cluster. */
  get settings(): BrokerSettings {
    return { ...this.given, servers: this.servers };
  }

  /** What cannot be sent now is lost. `bytes` must not change before the current task ends. */
  publish(subject: string, bytes: Uint8Array): void {
    if (this.connected && bytes.length <= (this.client?.info?.max_payload ?? 0)) this.client?.publish(subject, bytes);
  }

  subscribe(subject: string, receive: (bytes: Uint8Array) => void): () => void {
    const listener: Listener = { subject, receive };
    this.listeners.add(listener);
    this.listen(listener);
    return () => {
      this.listeners.delete(listener);
      listener.subscription?.unsubscribe();
    };
  }

  /** Resolves once the broker has all that was sent so far, or has had its time. */
  async flush(): Promise<void> {
    if (this.connected) await Promise.race([this.client?.flush().catch(() => {}), sleep(FLUSH_MS, 0, { ref: false })]);
  }

  async close(): Promise<void> {
    await this.flush();
    await this.hangUp();
  }

  /** Closes at once. What has not left yet is lost. */
  async hangUp(): Promise<void> {
    const { client } = this;
    this.life.abort();
    this.client = null;
    await client?.close();
  }

  private listen(listener: Listener): void {
    if (!this.connected) return;
    listener.subscription = this.client?.subscribe(listener.subject, {
      callback: (error, message) => void (error || listener.receive(message.data)),
    });
  }

  private adopt({ client, server }: Connection): void {
    this.client = client;
    this.servers = [server, ...this.servers.filter((other) => addressOf(other) !== addressOf(server))];
    this.maxPayload = client.info?.max_payload ?? 0;
    this.lastError = '';
    this.learn(client);
    for (const listener of this.listeners) this.listen(listener);
    void this.follow(client);
    const pinging = this.ping(client);
    void client.closed().then(() => {
      clearInterval(pinging);
      if (!this.life.signal.aborted) void this.redial();
    });
  }

  /** Replaces the servers that the cluster named before. A server that is cut off from the others names none. */
  private learn(client: NatsConnection): void {
    const announced = announcedServers(client.info?.connect_urls ?? []);
    if (announced.length === 0) return;
    const kept = this.servers.filter((server, i) => i === 0 || !server.announced);
    const addresses = kept.map(addressOf);
    this.servers = [...kept, ...announced.filter((server) => !addresses.includes(addressOf(server)))];
  }

  private async follow(client: NatsConnection): Promise<void> {
    for await (const status of client.status()) {
      if (status.type === 'update') this.learn(client);
      if (status.type !== 'error') continue;
      const error = explain(status.error, this.address, this.given);
      // After any other error the broker hangs up, and dialling again tells whether it lasts.
      if (status.error.name === 'PermissionViolationError') this.fail(error);
      else if (/maximum subscriptions/i.test(status.error.message)) this.onRefusal(error);
    }
  }

  /** On a slow link a pong waits behind messages, so those count as signs of life too. */
  private ping(client: NatsConnection): NodeJS.Timeout {
    let [messages, silent] = [0, 0];
    const pong = (): void => {
      silent = 0;
    };
    return setInterval(() => {
      const { inMsgs } = client.stats();
      silent = inMsgs === messages ? silent + 1 : 0;
      messages = inMsgs;
      if (silent >= SILENT_PINGS) void client.close();
      else if (silent > 0) client.flush().then(pong, () => {});
    }, PING_MS);
  }

  private async redial(): Promise<void> {
    const { signal } = this.life;
    const [lost, ...others] = this.servers;
    this.client = null;
    for (let denials = 0; ; ) {
      try {
        const connection = await dial({ ...this.given, servers: [...others, lost] }, signal);
        return signal.aborted ? await connection.client.close() : this.adopt(connection);
      } catch (error) {
        if (signal.aborted) return;
        this.lastError = (error as RunError).message;
        denials = error instanceof AccessError ? denials + 1 : 0;
        // A broker that is starting may deny once.
        if (denials === 2) return this.fail(error as RunError);
      }
      await sleep(REDIAL_MS * (1 + Math.random() / 2), 0, { signal }).catch(() => {});
    }
  }
}
