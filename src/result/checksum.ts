import { createHash } from 'node:crypto';
import type { Result } from './result.js';

/** A point of a sweep as its folder stores it. */
type Point = Result & { point: { checksum?: string } };

function sortedKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Of the content, so that a file may be laid out anew. */
export function checksumOf(stored: Result & { point: object }): string {
  const content = { ...stored, point: { ...stored.point, checksum: undefined } };
  return createHash('sha256').update(JSON.stringify(content, sortedKeys)).digest('hex');
}

export function isUnaltered(stored: Point): boolean {
  const { point, version, jobs, delay, responseTime } = stored;
  if ((point.checksum ?? version) !== undefined) return point.checksum === checksumOf(stored);
  // Release 1.0.0 wrote no checksum, but its numbers must add up.
  return (
    jobs.arrived === jobs.completed + jobs.dropped + jobs.unfinished &&
    Math.abs(delay.dispatch + delay.wait + delay.service - responseTime.mean) <= 1e-6 * responseTime.mean
  );
}
