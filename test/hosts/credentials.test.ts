import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { nkeys } from '@nats-io/transport-node';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { InputError, simulate } from '../../dist/index.js';
import { startBroker, startWorker } from '../support/broker.js';
import { MAIN, scratchFolder, supermarket } from '../support/command.js';
import { certificates } from './certificates.js';
import { expectError, expectSameAnswer, resultOf } from './support.js';

const RUN = 'run --servers 20 --latency 0.2 --warmup 1 --duration 5 --json';
const SECRET = 's3cr3t';

const withEnv = (variables, cwd?: string) => ({ cwd, env: { ...process.env, ...variables } });

async function expectRefusal(nats, message: RegExp) {
  const { name, message: text } = await simulate({}, { nats }).catch((error) => error);
  expect({ name, text }).toEqual({ name: 'RunError', text: expect.stringMatching(message) });
  expect(text).not.toContain(SECRET);
}

/** One worker logs in by flags and one by the environment. A split run has their threads log in too. */
async function expectAccess(flags: string, url: string, variables, cwd?: string) {
  const [first, ...rest] = flags.split(' ');
  const workers = await Promise.all([startWorker(first, rest, { cwd }), startWorker(url, [], withEnv(variables, cwd))]);
  await expectSameAnswer(RUN, `--nats ${flags} --workers 2 --partitions 2`, { cwd });
  for (const { output } of workers) expect(output.stderr).not.toContain(SECRET);
}

afterEach(() => void vi.unstubAllEnvs());

test('a token', async () => {
  const { url } = await startBroker({ config: `authorization { token: "${SECRET}" }` });
  await expectAccess(url.replace('//', `//${SECRET}@`), url, { NATS_TOKEN: SECRET });
  await expectRefusal(url, /needs credentials/);
  await expectRefusal(url.replace('//', `//${SECRET}x@`), /refused the credentials/);
});

test('a user and a password, which reaches no output', async () => {
  const password = `${SECRET}@/:#%`;
  const users = `[{ user: ann, password: "${password}", permissions: { publish: "supermarket.>", subscribe: "supermarket.>" } }
    { user: bob, password: "${SECRET}", permissions: { publish: "other.>" } }]`;
  const { url } = await startBroker({ config: `authorization { users: ${users} }` });
  const login = url.replace('//', `//ann:${encodeURIComponent(password)}@`);
  await expectAccess(login, url, { NATS_USER: 'ann', NATS_PASSWORD: password });

  const cwd = scratchFolder();
  const sweep = `sweep --servers 9 --duration 9 --vary d=1,2 --json --csv a.csv --html a.html --out points --nats ${login}`;
  const ended = supermarket(sweep, { cwd });
  await resultOf(ended);
  const files = readdirSync(cwd, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  expect(files.length).toBeGreaterThan(3);
  const texts = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'utf8'));
  expect(JSON.stringify([await ended, texts])).not.toContain(SECRET);

  await expectRefusal(url.replace('//', `//bob:${SECRET}@`), /does not let this user use supermarket/);
  const wrong = await supermarket(['worker', '--nats', url.replace('//', `//ann:${SECRET}@`)]);
  expectError(wrong, 1, /refused the credentials/);
  expect(wrong.stderr).not.toContain(SECRET);
});

function jwt(issuer, subject, claims): string {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const body = { iat: 1e9, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...claims, version: 2 } };
  const signed = `${part({ typ: 'JWT', alg: 'ed25519-nkey' })}.${part(body)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}

test('a credentials file', async () => {
  const [operator, account, user] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createUser()];
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const folder = scratchFolder();
  const write = (name: string, owner) => {
    const block = (title: string, text: string) => `-----BEGIN ${title}-----\r\n${text}\r\n------END ${title}------`;
    const token = block('NATS USER JWT', jwt(account, user, { type: 'user', ...unlimited }));
    writeFileSync(
      join(folder, name),
      `${token}\r\n\r\n${block('USER NKEY SEED', Buffer.from(owner.getSeed()).toString())}`,
    );
    return join(folder, name);
  };
  const config = `operator: "${jwt(operator, operator, { type: 'operator' })}"
    resolver: MEMORY
    resolver_preload: { ${account.getPublicKey()}: "${jwt(operator, account, { type: 'account', limits: { ...unlimited, conn: -1 } })}" }`;
  const { url } = await startBroker({ config });
  const creds = write('user.creds', user);
  await expectAccess(`${url} --nats-creds user.creds`, url, { NATS_CREDS: creds }, folder);
  await expectRefusal({ url, creds: write('forged.creds', nkeys.createUser()) }, /refused the credentials/);
  writeFileSync(creds, `-----BEGIN USER NKEY SEED-----\n${SECRET}\n`);
  await expect(simulate({}, { nats: { url, creds } })).rejects.toThrow('not a NATS credentials file');
});

test('TLS with client certificates', async () => {
  const { folder, file, start } = certificates();
  const url = `tls://127.0.0.1:${(await start('address', `, ca_file: "${file('ca.pem')}", verify: true`)).port}`;
  const flags = `${url} --nats-ca ca.pem --nats-cert client.pem --nats-key client.key`;
  await expectAccess(flags, url, { NATS_CA: 'ca.pem', NATS_CERT: 'client.pem', NATS_KEY: 'client.key' }, folder);
  const [ca, cert, key] = ['ca.pem', 'client.pem', 'client.key'].map(file);
  await expectRefusal({ url, ca: file('other.pem'), cert, key }, /TLS .* failed/);
  await expectRefusal({ url, ca }, /TLS .* failed/);
  await expectRefusal({ url, ca, cert: file('other.pem'), key: file('other.key') }, /TLS .* failed/);
  await expectRefusal({ url, ca, cert, key: file('other.key') }, /TLS .* failed/);
});

test("TLS checks the broker's name, and never falls back to plain text", async () => {
  const { file, start } = certificates();
  const { port } = await start('name');
  await startWorker(`tls://localhost:${port}`, ['--nats-ca', file('ca.pem')]);
  await expectRefusal({ url: `tls://127.0.0.1:${port}`, ca: file('ca.pem') }, /TLS .* failed.*does not match/);
  await expectRefusal(`tls://localhost:${port}`, /TLS .* failed/);
  await expectRefusal(`tls://${SECRET}@127.0.0.1:${(await startBroker()).port}`, /does not offer TLS/);
});

test('no broker', async () => {
  const { url, stop } = await startBroker();
  await stop();
  const silent = createServer(() => {}).listen(0, '127.0.0.1');
  onTestFinished(() => void silent.close());
  await once(silent, 'listening');
  const [refused, unanswered] = await Promise.all([
    supermarket(`run --nats ${url}`),
    supermarket(`worker --nats 127.0.0.1:${(silent.address() as any).port}`),
  ]);
  expectError(refused, 1, /No NATS broker answers at 127\.0\.0\.1:\d+: the connection was refused/);
  expectError(unanswered, 1, /No NATS broker answers .* no answer in 5 s/);
});

test('bad settings are refused before anything is dialled, and are not repeated', async () => {
  const url = 'nats://127.0.0.1:1';
  const cases: [any, RegExp][] = [
    ...[
      '',
      '4222',
      '--json',
      `http://a:${SECRET}@127.0.0.1`,
      `${url}/${SECRET}`,
      `${url},`,
      `${url},http://127.0.0.1`,
      'nats://127.0.0.1:0',
      5,
      null,
    ].map((nats): [any, RegExp] => [{ nats }, /--nats: expected one URL/]),
    [{ nats: { url, creds: SECRET } }, /--nats-creds: the file cannot be read/],
    [{ nats: { url, ca: '/dev/zero' } }, /--nats-ca: .* a pipe or a device/],
    [{ nats: { url, ca: MAIN } }, /--nats-ca: this is not a PEM file/],
    [{ nats: { url, password: SECRET } }, /keys url, creds/],
    [{ nats: `nats://a:${SECRET}@127.0.0.1:1,nats://b:${SECRET}@127.0.0.1:2` }, /different credentials/],
    [{ workers: 2 }, /--workers 2: this needs --nats/],
    [{ nats: url, workers: 0 }, /--workers/],
  ];
  for (const [options, message] of cases) {
    const error = await simulate({}, options).catch((thrown) => thrown);
    expect(error, JSON.stringify(options)).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain(SECRET);
  }
  vi.stubEnv('NATS_PASSWORD', SECRET);
  await expect(simulate({}, { nats: url })).rejects.toThrow('NATS_PASSWORD needs NATS_USER');
  vi.unstubAllEnvs();
  expectError(await supermarket('worker', withEnv({ NATS_URL: url })), 2, /needs --nats URL/);
  expectError(await supermarket('run --nats-ca ca.pem'), 2, /--nats-ca: this needs --nats/);
  expectError(await supermarket(`worker --nats ${url} --policy sq`), 2, /expected a module/);
});
