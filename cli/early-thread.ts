import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import { isWorthThreads, startThread } from "./local/threads.ts";

/** With these, a run may want no thread. */
const DOUBTFUL = /^--(workers|config|stack|dry-run|help)\b/;

/**
 * A thread takes about as long to start as the program takes to load and to plan. So for a `run` on a plainly large
 * input, the first one starts before the arguments are parsed. Unless a run takes it, it does not keep the process alive.
 */
export function startEarlyThread(command: string, args: readonly string[]): Worker | undefined {
  if (command !== "run" || args.some((arg) => DOUBTFUL.test(arg))) return undefined;
  if (availableParallelism() < 2 || !isWorthThreads(args)) return undefined;
  const worker = startThread(command);
  worker.unref();
  return worker;
}
