import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';

const CHUNK_BYTES = 65_536;

/** A file's content piece by piece, unpacked if it is gzip. */
export class Bytes implements AsyncIterable<Buffer> {
  compressed = false;
  /** Bytes of the file that have been used. */
  consumed = 0;

  constructor(private readonly path: string) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    const file = createReadStream(this.path, { highWaterMark: CHUNK_BYTES });
    try {
      // A pipe can be read only once, so the first piece is put back.
      const pieces: AsyncIterableIterator<Buffer> = file[Symbol.asyncIterator]();
      const { value: first } = await pieces.next();
      if (!first) return;
      this.compressed = first[0] === 0x1f && first[1] === 0x8b;
      const stored = (async function* () {
        yield first;
        yield* pieces;
      })();
      const gunzip = this.compressed ? pipeline(stored, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : null;
      for await (const piece of gunzip ?? stored) {
        this.consumed = gunzip ? gunzip.bytesWritten : this.consumed + piece.length;
        yield piece;
      }
    } finally {
      file.destroy();
    }
  }
}
