import { setFlagsFromString } from 'node:v8';

/**
 * Tunes V8 to share cores and memory with Coq. Only for the CLI, as it affects the whole process.
 */
export function tuneHeap(): void {
  // Parallel GC threads cost more CPU than they save time when Coq is using every core.
  setFlagsFromString('--no-parallel-scavenge');
  // V8 would let the heap grow to four times what is in use.
  setFlagsFromString('--heap-growing-percent=50');
}
