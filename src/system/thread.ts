import { type TransferListItem, Worker } from 'node:worker_threads';
import { failureOf, OUT_OF_MEMORY, RunError } from '../errors.js';
import { roomBeside } from './limits.js';

interface ThreadOptions {
  /** The thread's `workerData`. */
  data?: unknown;
  transfer?: TransferListItem[];
  /** Called once, on an uncaught error or when the thread ends for any reason. */
  onCrash(cause: string): void;
}

/** Runs a module on a new thread. */
export function startThread(entry: URL, { data, transfer, onCrash }: ThreadOptions): Worker {
  const room = roomBeside(1);
  if (room < 0) throw new RunError(`A thread cannot start. ${OUT_OF_MEMORY}`);
  // V8 would reserve half a gigabyte of addresses for the thread's code. And a heap that meets a limit of its own
  // ends only its thread, where the system's limit aborts the process.
  const heapMb = Math.min(4096, 16 + (0.6 * room) / 2 ** 20);
  const resourceLimits = room < Infinity ? { codeRangeSizeMb: 32, maxOldGenerationSizeMb: heapMb } : undefined;
  // A thread inherits the flags of the main script, such as --input-type, which allow no file as an entry.
  const source = `import(${JSON.stringify(entry.href)})`;
  const thread = new Worker(source, { eval: true, workerData: data, transferList: transfer, resourceLimits });
  let cause: string | undefined;
  thread.on('error', (error) => {
    cause ??= failureOf(error).message;
  });
  return thread.on('exit', (code) => onCrash(cause ?? `it exited with code ${code}.`));
}
