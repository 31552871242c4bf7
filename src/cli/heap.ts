import { setFlagsFromString } from 'node:v8';

/** For a process that is ours alone, and that shares its cores and memory with Coq. */
export function tuneHeap(): void {
  // Helper threads spend more CPU than they save time, once Coq has every core.
  setFlagsFromString('--no-parallel-scavenge');
  // V8 would let the heap grow to four times what is in use.
  setFlagsFromString('--heap-growing-percent=50');
}
