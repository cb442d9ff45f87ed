import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { NGINX_USER } from '../../dist/emulation/http/proxy-config.js';
import { readTrace } from '../../dist/inputs/trace.js';
import { scratchFolder } from '../support/command.js';
import { skipWithout } from '../support/programs.js';

const PROXIES = {
  nginx: (folder, port, backEnd) => ({
    flags: ['-p', folder, '-c', 'proxy.conf', '-e', 'stderr'],
    config: `${NGINX_USER}daemon off; master_process off; pid pid; events {}
      http {
        ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join(' ')}
        log_format timed '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent '
          '"$http_referer" "$http_user_agent" $request_time $upstream_response_time';
        access_log log timed;
        server { listen 127.0.0.1:${port}; location / { proxy_pass http://127.0.0.1:${backEnd}; } }
      }`,
  }),
  haproxy: (_, port, backEnd) => ({
    flags: ['-db', '-f', 'proxy.conf'],
    config: `global\n log stdout local0\n maxconn 50
      listen web\n mode http\n log global\n option httplog\n bind 127.0.0.1:${port}
      timeout connect 60s\n timeout client 60s\n timeout server 60s
      capture request header User-Agent len 40\n server one 127.0.0.1:${backEnd}\n`,
  }),
};

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

test.each(Object.keys(PROXIES))('the log that a real %s writes gives the requests that were sent', async (name) => {
  skipWithout(name);
  const held = [];
  const backEnd = createServer(async (request, response) => {
    const started = Date.now();
    await sleep(Number(request.url.slice(1)));
    held.push(Date.now() - started);
    response.end('ok');
  });
  onTestFinished(() => void backEnd.close());
  const spare = createServer();
  const [cwd, port, backEndPort] = [scratchFolder(), await listen(spare), await listen(backEnd)];
  await once(spare.close(), 'close');
  const { flags, config } = PROXIES[name](cwd, port, backEndPort);
  const log = join(cwd, 'log');
  writeFileSync(join(cwd, 'proxy.conf'), config);
  const proxy = spawn(name, flags, { cwd, stdio: ['ignore', openSync(log, 'a'), 'ignore'] });
  onTestFinished(() => void proxy.kill('SIGKILL'));

  const sent = [];
  const get = async (millis) => {
    const start = Date.now();
    await (await fetch(`http://127.0.0.1:${port}/${millis}`, { headers: { 'user-agent': 'a "b" 1.234' } })).text();
    sent.push({ start, took: Date.now() - start });
  };
  await vi.waitFor(() => get(0), { timeout: 30_000 });
  for (const millis of [150, 20, 300]) await get(millis);
  await vi.waitUntil(() => readFileSync(log, 'utf8').includes('GET /300'), { timeout: 30_000 });

  const { reading, sizes } = await readTrace(log, {});
  expect(reading).toMatchObject({ format: expect.stringMatching(new RegExp(name, 'i')), jobs: 4 });
  expect(sizes).toHaveLength(held.length);
  // The proxy's time for a request lies between the back end's and the client's, whatever else the machine does.
  for (const [at, millis] of [0, 150, 20, 300].entries()) {
    const [size] = (await readTrace(log, { where: `path=/${millis}` })).sizes;
    expect(1000 * size).toBeGreaterThan(held[at] - 10);
    expect(1000 * size).toBeLessThan(sent[at].took + 10);
  }
  const error = Math.abs(1000 * reading.span - (sent[3].start - sent[0].start));
  expect(error).toBeLessThan((name === 'nginx' ? 1000 : 10) + sent[0].took + sent[3].took - held[3]);
});
