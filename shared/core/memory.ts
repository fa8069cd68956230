import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { workspaceBytes } from "./workspace.ts";

const MANY_BYTES = 100 * 2 ** 20;

let collect: (() => void) | undefined;

/**
 * Collects garbage now, if this thread's arrays take much memory. V8 frees a large array only after the next has been
 * allocated, which would double the peak of stages that take very long series one after another.
 */
export function freeLargeArrays(): void {
  if (process.memoryUsage().arrayBuffers - workspaceBytes() < MANY_BYTES) return;
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
    // Compiled code is cached by V8's flags.
    setFlagsFromString("--no-expose-gc");
  }
  // The second waits for the first to have freed the arrays, which it does in the background.
  collect();
  collect();
}
