import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { affinityFixedPoints, smallestBistableChoices } from '../../dist/theory/affinity.js';
import { largestBoundingChoices, smallestBoundedDegree } from '../../dist/theory/graph-bounds.js';
import { theoryFor, theoryWarnings } from '../../dist/theory/predict.js';
import { MOST_MEMBERS, stabilityLoad } from '../../dist/theory/stability-load.js';
import { graphOf, modelOf, selectionsOf } from './models.js';

const affinity = (settings) => modelOf({ policy: 'affinity', load: 0.8, ...settings });

describe('Cardinaels, Borst and van Leeuwaarden (2018)', () => {
  test('Table 1', () => {
    expect([2, 3, 4, 5, 10, 15, 25].map((k) => smallestBoundedDegree(50, k))).toEqual([31, 34, 36, 38, 42, 44, 46]);
    expect([10, 30, 31, 49].map((degree) => largestBoundingChoices(50, degree))).toEqual([0, 1, 2, 50]);
  });

  test('Table 2', () => {
    const row = (speed, loads) => loads.map((load) => smallestBistableChoices(load, speed));
    expect(row(1 / 2, [0.4, 0.5, 0.6, 0.7, 0.8, 0.9])).toEqual([null, null, 5, 9, 18, 46]);
    expect(row(1 / 3, [0.4, 0.5, 0.6, 0.7, 0.8, 0.9])).toEqual([3, 5, 7, 12, 22, 54]);
  });

  test('d = 3 has one fixed point, at which a quarter of jobs are type II', () => {
    expect(affinityFixedPoints(0.8, 0.5, 3)).toMatchObject([
      {
        kind: 'queueing',
        stable: true,
        responseTime: expect.closeTo(2.164, 3),
        secondaryShare: expect.closeTo(0.25, 12),
      },
    ]);
  });

  test('d = 25 has three', () => {
    const at = (q00, q01, q10) =>
      [
        [q00, q01],
        [q10, 0],
      ].map((row) => row.map((share) => expect.closeTo(share, 4)));
    expect(affinityFixedPoints(0.8, 0.5, 25)).toMatchObject([
      { kind: 'no-queueing', stable: true, joint: at(0.1966, 0.0067, 0.7966) },
      { kind: 'no-queueing', stable: false, joint: at(0.07015, 0.2597, 0.67015) },
      { kind: 'queueing', stable: true, responseTime: expect.closeTo(2, 3) },
    ]);
  });
});

describe('the fluid limit', () => {
  test('has one stable point up to the secondary speed', () => {
    const kinds = (load, speed, d) => affinityFixedPoints(load, speed, d).map(({ kind, stable }) => [kind, stable]);
    expect(kinds(0.4, 0.5, 1)).toEqual([['no-queueing', true]]);
    expect(affinityFixedPoints(0.4, 0.5, 1)[0].joint[0][0]).toBeCloseTo(1 / 3, 12);
    expect(kinds(0.5, 0.5, 2)).toEqual([['queueing', true]]);
    expect(kinds(0.5, 0.5, 3)).toEqual([
      ['no-queueing', true],
      ['queueing', false],
    ]);
    expect(affinityFixedPoints(0.9, 1, 3)).toMatchObject([{ responseTime: expect.closeTo(1, 12) }]);
  });

  test.each([
    [0, 0, 1.004],
    [0, 1, 2],
    [3, 2, 2],
  ])('of two stable states, initial jobs %i:%i lead to response time %f', async (primary, secondary, time) => {
    const theory = await theoryFor(affinity({ choices: 25, initial: { primary, secondary } }), 'full');
    expect(theory.responseTime).toBeCloseTo(time, 2);
  });

  test('a run is warned from the smallest bistable d on', async () => {
    expect(await theoryWarnings(affinity({ choices: 17 }))).toEqual([]);
    expect(await theoryWarnings(affinity({ choices: 18 }))).toEqual([expect.stringContaining('bistable')]);
    expect(await theoryWarnings(affinity({ load: 1 }))).toEqual([expect.stringContaining('cannot be stable')]);
  });
});

describe('stability', () => {
  test('λ₀ is the highest load per server of the jobs that are confined to some group of servers', async () => {
    const servers = [0, 1, 2, 3, 4];
    const set = fc.tuple(fc.integer({ min: 1, max: 50 }), fc.subarray(servers, { minLength: 1 }));
    const property = fc.asyncProperty(fc.array(set, { minLength: 1, maxLength: 7 }), async (sets) => {
      const total = (some) => some.reduce((all, [rate]) => all + rate, 0);
      let densest = 0;
      for (let group = 1; group < 32; group++) {
        const inside = (server) => (group >> server) & 1;
        const confined = sets.filter(([, members]) => members.every(inside));
        densest = Math.max(densest, total(confined) / servers.filter(inside).length);
      }
      expect(await stabilityLoad(selectionsOf(5, sets), 0.7)).toBeCloseTo((densest * 0.7 * 5) / total(sets), 6);
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  // All jobs prefer server 0. It takes 1 of them, and server 1 can take another 0.5 as type II.
  test.each([
    [0.45, []],
    [0.5, [expect.stringContaining('not assured')]],
    [0.74, [expect.stringContaining('not assured')]],
    [0.76, [expect.stringContaining('cannot be stable')]],
  ])('one favourite server of two, at load %f', async (load, warnings) => {
    const model = affinity({ servers: 2, load, selections: selectionsOf(2, [[1, [0]]]) });
    expect(await theoryWarnings(model)).toEqual(warnings);
    expect(await theoryFor(model, 'brief')).toBeNull();
    expect(await theoryFor(model, 'full')).toMatchObject({
      responseTime: null,
      stabilityLoad: expect.closeTo(2 * load, 9),
    });
  });

  test('beyond the size limit, only balanced selections get λ₀', async () => {
    const servers = MOST_MEMBERS;
    const ring = (first) =>
      selectionsOf(
        servers,
        Array.from({ length: servers }, (_, i) => [i === 0 ? first : 1, [i, (i + 1) % servers]]),
      );
    expect(await stabilityLoad(ring(1), 0.8)).toBe(0.8);
    const model = affinity({ servers, selections: ring(9) });
    expect(await theoryFor(model, 'full')).not.toHaveProperty('stabilityLoad');
    expect(await theoryWarnings(model)).toEqual([expect.stringContaining('too many')]);
  });

  test('a graph has bounds, but no response time', async () => {
    const ring = affinity({ servers: 4, graph: { kind: 'ring', servers: 4 } });
    expect(await theoryFor(ring, 'brief')).toBeNull();
    expect(await theoryFor(ring, 'full')).toMatchObject({
      responseTime: null,
      stabilityLoad: 0.8,
      mjsqBound: { k: 1, maxLoad: 0.75 },
      jsqBound: { k: 3 },
    });
    const star = await theoryFor(affinity({ servers: 4, graph: graphOf([[1, 2, 3], [0], [0], [0]]) }), 'full');
    expect(star).toMatchObject({ stabilityLoad: 0.8, mjsqBound: { k: 2, maxLoad: 0.5 } });
    expect(star).not.toHaveProperty('jsqBound');
  });

  test('MJSQ(k) is stable below (n − k)/n', async () => {
    const mjsq = (load) => modelOf({ policy: 'mjsq', argument: 2, servers: 20, load });
    expect(await theoryWarnings(mjsq(0.89))).toEqual([]);
    expect(await theoryWarnings(mjsq(0.9))).toEqual([expect.stringContaining('cannot be stable')]);
    expect(await theoryFor(mjsq(0.8), 'brief')).toBeNull();
    expect((await theoryFor(mjsq(0.8), 'full')).mjsqBound).toEqual({ k: 2, maxLoad: 0.9 });
  });
});
