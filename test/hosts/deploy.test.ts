import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { simulate } from '../../dist/index.js';
import { hasNatsServer, startBroker, startWorker, until } from '../support/broker.js';
import { ROOT, scratchFolder, start, supermarket } from '../support/command.js';
import { skipUnless } from '../support/skip.js';
import { expectError, expectSameAnswer } from './support.js';

const RUN = 'run --servers 20 --duration 5 --replications 2 --json';
/** Without its quotes, the broker would read this as a number with a unit. */
const PASSWORD = '12k3 #$x';

const read = (name: string) => readFileSync(join(ROOT, 'deploy', name), 'utf8');

test('the local script starts a broker and workers, and takes them along when it ends', async () => {
  skipUnless(hasNatsServer(), 'nats-server');
  const command = [join(ROOT, 'deploy/local')];
  const script = start('2 0', { command, detached: true });
  const group = -(script.child.pid as number);
  onTestFinished(() => void (script.child.exitCode === null && process.kill(group, 'SIGKILL')));
  await until(() => script.output.stdout.includes('\n') || script.child.exitCode !== null);
  const url = script.output.stdout.trim();
  expect(url, script.output.stderr).toMatch(/^nats:\/\/127\.0\.0\.1:\d+$/);
  expect(await expectSameAnswer(RUN, `--nats ${url} --workers 2`)).toMatchObject({ workers: 2 });
  expectError(await supermarket(`1 ${new URL(url).port}`, { command }), 1, /did not start.*address already in use/);
  expectError(await supermarket('none', { command }), 2, /usage/);

  script.child.kill('SIGINT');
  expect((await script.ended).code).toBe(130);
  expect(() => process.kill(group, 0)).toThrow('ESRCH');
});

/** The command of the image, among the files that its last stage copies. */
function imageCommand(): string[] {
  const [, build, last] = read('Dockerfile').split(/^FROM /m);
  for (const [, sources] of build.matchAll(/^COPY (.*) \S+$/gm))
    for (const source of sources.split(' ')) expect(existsSync(join(ROOT, source)), source).toBe(true);
  expect(last).toMatch(/^USER [1-9]\d*/m);
  const app = scratchFolder();
  for (const [, from, to] of last.matchAll(/^COPY --from=build \/app\/(\S+) (\S+)$/gm))
    if (from === 'node_modules') symlinkSync(join(ROOT, from), join(app, to));
    else cpSync(join(ROOT, from), join(app, to), { recursive: true });
  return JSON.parse(/^ENTRYPOINT (.*)$/m.exec(last)?.[1] ?? '').map((word) => word.replace('/app', app));
}

/** Runs what two containers would, with loopback in place of the broker's name. */
async function expectToWork(
  config: string,
  brokerEnv,
  address: string,
  [worker, flag, given, ...flags]: string[],
  env,
) {
  const { url } = await startBroker({ config, env: brokerEnv });
  expect([worker, flag, given]).toEqual(['worker', '--nats', address]);
  await startWorker(url, flags, { command: imageCommand(), env: { PATH: process.env.PATH, ...env } });
  const login = url.replace('//', `//supermarket:${encodeURIComponent(PASSWORD)}@`);
  await expectSameAnswer(RUN, `--nats ${login}`);
  await expect(simulate({}, { nats: url })).rejects.toThrow('needs credentials');
}

test("the Compose file's commands and settings work together", async () => {
  const text = read('compose.yaml')
    .replace(/: \$\{NATS_PASSWORD:\?.*\}/, () => `: '${PASSWORD}'`)
    .replace(/\$\{NATS_PASSWORD:\?.*\}/, () => PASSWORD)
    .replace(/\$\{\w+:-(.*)\}/, '$1');
  const { broker, worker } = parse(text).services;
  const [file, mounted] = broker.volumes[0].split(':');
  expect(broker.command).toEqual(['--config', mounted]);
  expect(existsSync(join(ROOT, 'deploy', worker.build.context, worker.build.dockerfile))).toBe(true);
  await expectToWork(read(file), broker.environment, 'nats://broker:4222', worker.command, worker.environment);
});

test("the Kubernetes manifests' commands and settings work together", async () => {
  const [map, service, ...deployments] = parseAllDocuments(read('kubernetes.yaml')).map((each) => each.toJS());
  const [broker, worker] = deployments.map(({ spec: { selector, template } }) => {
    expect(template.metadata.labels).toEqual(selector.matchLabels);
    const [container] = template.spec.containers;
    const env = {};
    const expand = (text: string) => text.replace(/\$\((\w+)\)/g, (_, name) => env[name]);
    for (const { name, value, valueFrom } of container.env)
      env[name] = value ? expand(value) : valueFrom.secretKeyRef ? PASSWORD : container.resources.requests.cpu;
    return { ...template, ...container, env, args: container.args.map(expand) };
  });
  expect(service.spec.selector).toEqual(broker.metadata.labels);
  expect(broker.spec.volumes[0].configMap.name).toBe(map.metadata.name);
  expect(broker.args).toEqual(['--config', `${broker.volumeMounts[0].mountPath}/nats.conf`]);
  const address = `nats://${service.metadata.name}:${service.spec.ports[0].port}`;
  await expectToWork(map.data['nats.conf'], broker.env, address, worker.args, worker.env);
});
