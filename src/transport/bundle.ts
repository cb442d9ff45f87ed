import { RunError } from '../errors.js';

// A bundle is a count, that many lengths, and then its parts. The numbers have 32 bits.

export const malformed = (): RunError => new RunError('A batch from another host was malformed.');

/** Memory that serves one window after another. What a method gives is valid until the next call. */
export class Bundler {
  private buffer = Buffer.alloc(0);

  bundle(parts: Uint8Array[]): Uint8Array {
    const bytes = this.join(parts, 4 + 4 * parts.length);
    bytes.writeUInt32LE(parts.length);
    for (const [i, { length }] of parts.entries()) bytes.writeUInt32LE(length, 4 + 4 * i);
    return bytes;
  }

  /** The parts end to end, from byte number `at` on. */
  join(parts: Uint8Array[], at = 0): Buffer {
    const size = parts.reduce((sum, { length }) => sum + length, at);
    if (size > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(Math.ceil(1.25 * size));
    for (const part of parts) {
      this.buffer.set(part, at);
      at += part.length;
    }
    return this.buffer.subarray(0, size);
  }
}

/** Views of a bundle's parts, of which there must be `count` if that is given. */
export function unbundle(bytes: Uint8Array, count?: number): Uint8Array[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const length = bytes.length >= 4 ? view.getUint32(0, true) : Infinity;
  let at = 4 + 4 * length;
  if (at > bytes.length || length !== (count ?? length)) throw malformed();
  const parts = Array.from({ length }, (_, i) => {
    const start = at;
    at += view.getUint32(4 + 4 * i, true);
    return bytes.subarray(start, at);
  });
  if (at !== bytes.length) throw malformed();
  return parts;
}
