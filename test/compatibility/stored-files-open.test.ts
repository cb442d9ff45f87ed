// The files in the folders beside this are as their release wrote them. Never write them again: migrate in src/ instead.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder, supermarket } from '../support/command.js';

function stored(folder) {
  const cwd = scratchFolder();
  cpSync(join(import.meta.dirname, folder), cwd, { recursive: true });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  const json = async (line) => {
    const { code, stdout, stderr } = await supermarket(`${line} --json`, { cwd });
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  return { cwd, read, json };
}

describe.each([
  ['format-1', 'd=1,2'],
  ['release-1.1', 'policy=least-conn,envoy'],
])('in %s', (folder, varied) => {
  test('a scenario file means what it meant', async () => {
    const { read, json } = stored(folder);
    const then = JSON.parse(read('result.json'));
    const now = await json('run scenario.yaml');
    expect(now.scenario).toMatchObject(then.scenario);
    const noise = Math.hypot(now.responseTime.ci95, then.responseTime.ci95);
    expect(Math.abs(now.responseTime.mean - then.responseTime.mean)).toBeLessThan(1.5 * noise);
  });

  test('a result opens whole, and its scenario runs', async () => {
    const { cwd, read, json } = stored(folder);
    const then = JSON.parse(read('result.json'));
    expect(await json('report result.json --html page.html --csv row.csv')).toMatchObject(then);
    expect(read('page.html')).toContain('<svg');
    expect(read('row.csv')).toContain(then.fingerprint);
    writeFileSync(join(cwd, 'again.json'), JSON.stringify(then.scenario));
    expect((await json('run again.json')).scenario).toMatchObject(then.scenario);
  });

  test("a sweep's JSON and its folder open whole, and the same command runs no point again", async () => {
    const { read, json } = stored(folder);
    const then = JSON.parse(read('sweep.json'));
    expect(then.results).toHaveLength(2);
    expect(await json('report sweep.json')).toMatchObject(then);
    expect(await json('report sweep --html page.html')).toMatchObject(then);
    // A point that ran again would have another wall time.
    expect((await json(`sweep scenario.yaml --vary ${varied} --out sweep`)).results).toMatchObject(then.results);
  });
});

test('the answer of size opens whole', async () => {
  const { read, json } = stored('release-1.1');
  expect(await json('report size.json --html page.html')).toMatchObject(JSON.parse(read('size.json')));
  expect(read('page.html')).toContain('<svg');
});
