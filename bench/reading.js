// How fast traces are read: a million requests in each format, at 250 a second.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readTrace } from '../dist/inputs/trace.js';

const ROWS = Number(process.env.ROWS ?? 1e6);
const iso = (millis) => new Date(millis).toISOString();
const clock = (millis) => `01/Mar/2024:${iso(millis).slice(11, 23)}`;
const nginx = (at, size) =>
  `192.0.2.1 - - [${clock(at).slice(0, -4)} +0000] "GET /p/${size} HTTP/1.1" 200 700 "-" "curl/8.5.0" ${(size / 1000).toFixed(3)}`;

const FORMATS = {
  CSV: { header: 'time,size\n', row: (at, size) => `${at / 1000},${size / 1000}` },
  NGINX: { row: nginx },
  'NGINX, gzip': { row: nginx, pack: gzipSync },
  HAProxy: {
    row: (at, size) =>
      `192.0.2.1:40000 [${clock(at)}] web app/s1 0/0/1/${size}/${size + 1} 200 700 - - ---- 1/1/0/0/0 0/0 "GET / HTTP/1.1"`,
  },
  Envoy: {
    row: (at, size) =>
      `[${iso(at)}] "GET / HTTP/1.1" 200 - 0 700 ${size + 1} ${size} "-" "curl/8.5.0" "id" "web" "192.0.2.9:80"`,
  },
  'Envoy, JSON': {
    row: (at, duration) =>
      JSON.stringify({
        start_time: iso(at),
        method: 'GET',
        path: '/',
        response_code: 200,
        duration,
        upstream_host: '192.0.2.9:80',
      }),
  },
};

const folder = mkdtempSync(join(tmpdir(), 'supermarket-bench-'));
const path = join(folder, 'trace');
console.log('| Format | Million rows a second |\n| --- | --- |');
try {
  for (const [name, { header = '', row, pack = (text) => text }] of Object.entries(FORMATS)) {
    const rows = Array.from({ length: ROWS }, (_, i) => row(Date.UTC(2024, 2, 1) + 4 * i, (i * 7919) % 90));
    writeFileSync(path, pack(header + rows.splice(0).join('\n')));
    const started = performance.now();
    const { times } = await readTrace(path, {});
    console.log(`| ${name} | ${(times.length / (performance.now() - started) / 1000).toFixed(2)} |`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
