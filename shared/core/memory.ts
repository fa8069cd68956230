const MIB = 2 ** 20;

/** How far a thread's arrays and its heap may grow before a collection. A run on some 200 MB stays within both. */
const ALLOWED = { arrayBuffers: 160 * MIB, heapTotal: 80 * MIB };

/** What the program that called the library holds in arrays, and no collection would free. */
let callersBytes = 0;
/** The heap's size after the last collection, or at the start of the run. */
let settledHeap = process.memoryUsage().heapTotal;

/** At the start of a run: what exists now is not its own. */
export function noteCallersMemory(): void {
  ({ arrayBuffers: callersBytes, heapTotal: settledHeap } = process.memoryUsage());
}

/**
 * Collects garbage now, if the run takes much memory. V8 frees a large array only after the next has been allocated,
 * and keeps enlarging a busy heap. Without this, `bench/growth` takes 1.4 to 2 times the memory.
 * Work that is slow beside a collection can make do with a `share` of what is allowed.
 */
export async function freeLargeArrays(share = 1): Promise<void> {
  const { arrayBuffers, heapTotal } = process.memoryUsage();
  // Some of what was noted may have been garbage.
  callersBytes = Math.min(callersBytes, arrayBuffers);
  const hasGrown = heapTotal > settledHeap + Math.max(share * ALLOWED.heapTotal, settledHeap);
  if (!hasGrown && arrayBuffers < callersBytes + share * ALLOWED.arrayBuffers) return;
  // A session within the process opens no port and, unlike `gc()`, needs no flag.
  const session = new (await import("node:inspector/promises")).Session();
  session.connect();
  await session.post("HeapProfiler.collectGarbage");
  // V8 is still inside the call that answered.
  await new Promise(setImmediate);
  session.disconnect();
  settledHeap = process.memoryUsage().heapTotal;
}
