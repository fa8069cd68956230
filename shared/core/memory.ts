import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { workspaceBytes } from "./workspace.ts";

const MIB = 2 ** 20;
const MANY_BYTES = 100 * MIB;

let exposed: (() => void) | undefined;

function collectGarbage(): void {
  if (!exposed) {
    setFlagsFromString("--expose-gc");
    // Another thread may have turned the flag off again, and this collection is then left out.
    exposed = runInNewContext("globalThis.gc") as typeof exposed;
    // Compiled code is cached by V8's flags.
    setFlagsFromString("--no-expose-gc");
  }
  exposed?.();
}

const arrayBytes = (): number => process.memoryUsage().arrayBuffers - workspaceBytes();

/** What the program that called the library holds in arrays, and no collection would free. */
let callersBytes = 0;

/** At the start of a run: the arrays that exist now are not its own. */
export function noteCallersArrays(): void {
  callersBytes = arrayBytes();
}

/**
 * Collects garbage now, if the run's arrays take much memory. V8 frees a large array only after the next has been
 * allocated, which would double the peak of stages that take very long series one after another.
 */
export function freeLargeArrays(): void {
  const bytes = arrayBytes();
  // Some of what was noted may have been garbage.
  callersBytes = Math.min(callersBytes, bytes);
  if (bytes - callersBytes < MANY_BYTES) return;
  // The second waits for the first to have freed the arrays, which it does in the background.
  collectGarbage();
  collectGarbage();
}

/** A short run is left alone. In a longer one, the old generation may grow by so much, or by this share of itself. */
const TRIMMING = { afterMilliseconds: 2000, bytes: 8 * MIB, share: 0.5 };

const oldBytes = (): number =>
  getHeapSpaceStatistics().find(({ space_name }) => space_name === "old_space")?.space_used_size ?? 0;

/** V8 lets garbage grow to several times what is alive. This collects it sooner, at moments when little is alive. */
export class HeapTrimmer {
  readonly #startedAt = performance.now();
  /** The least that the old generation has held since it was last collected here. */
  #least = oldBytes();

  trim(): void {
    const { afterMilliseconds, bytes, share } = TRIMMING;
    const now = oldBytes();
    this.#least = Math.min(this.#least, now);
    if (now < this.#least + Math.max(bytes, share * this.#least)) return;
    if (performance.now() - this.#startedAt < afterMilliseconds) return;
    collectGarbage();
    this.#least = oldBytes();
  }
}
