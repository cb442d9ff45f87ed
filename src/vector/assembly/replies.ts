// All that crosses between partitions. Each knows every probe, so a reply needs no address: only its place in the order.
import { allocate, Buffer, create } from './memory';
import { ownerOf } from './servers';
import { partitions } from './settings';

/** A reply is one byte. From this length on, four more follow. */
const LONG: u32 = 255;

@unmanaged
class Replies extends Buffer {
  /** Where the next is written, or read. */
  cursor: usize;

  /** Makes room to write this many more. */
  expect(count: u32): void {
    const used = this.cursor - this.start;
    this.reserve(u64(used) + 5 * u64(count));
    this.cursor = this.start + used;
  }

  @inline write(length: u32): void {
    store<u8>(this.cursor++, min(length, LONG));
    if (length < LONG) return;
    store<u32>(this.cursor, length);
    this.cursor += 4;
  }

  @inline read(): u32 {
    const length = u32(load<u8>(this.cursor++));
    if (length < LONG) return length;
    this.cursor += 4;
    return load<u32>(this.cursor - 4);
  }
}

export const outgoing = create<Replies>();
const incoming = allocate(16 * partitions);

/** @inline */
function sentBy(partition: u32): Replies {
  return changetype<Replies>(incoming + 16 * partition);
}

/** The next reply from this server's partition. @inline */
export function readReply(server: u32): u32 {
  return sentBy(ownerOf(server)).read();
}

export function outgoingStart(): usize {
  return outgoing.start;
}

/** Gives the number of bytes at `outgoingStart`, and starts afresh. */
export function takeOutgoing(): usize {
  const bytes = outgoing.cursor - outgoing.start;
  outgoing.cursor = outgoing.start;
  return bytes;
}

/** Where the host is to put what a partition has sent. */
export function placeIncoming(partition: u32, bytes: u32): usize {
  const replies = sentBy(partition);
  replies.reserve(bytes);
  replies.cursor = replies.start;
  return replies.start;
}
