import { once } from "node:events";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { least } from "d3-array";
import { reviveError } from "../../shared/core/errors.ts";
import { runSteps } from "../../shared/engine/execute.ts";
import type { EachStep, RunState } from "../../shared/engine/stage.ts";
import type { Stores } from "../../shared/stores/stores.ts";
import { taskNamed } from "../../shared/tasks/registry.ts";
import type { OnProgress } from "../terminal/progress.ts";
import { type Assignment, doShare, type Failure } from "./share.ts";

/** A thread's space for new objects. Left alone, it keeps doubling in a long run, though hardly any of them last. */
const YOUNG_MB = 24;

/** Runs the steps after a plan on up to `threads` threads. The calling one is among them, so one shard starts none. */
export async function runInThreads(
  planned: RunState,
  stores: Stores,
  { store, threads, onProgress }: Readonly<{ store: string; threads: number; onProgress: OnProgress }>,
): Promise<void> {
  const { steps } = taskNamed(planned.task).workflow;
  // The caller's own Node flags, such as --eval, are not meant for a worker.
  const options = { execArgv: [], workerData: planned.task, resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MB } };
  const workers: Worker[] = [];
  const stop = (): Promise<unknown> => Promise.all(workers.map((worker) => worker.terminate()));

  async function spread(step: EachStep, state: RunState): Promise<void> {
    const [title, total] = [step.title, state[step.over]];
    const helpers = Math.max(0, Math.min(threads, total) - 1);
    while (workers.length < helpers)
      workers.push(new Worker(createRequire(import.meta.url).resolve("#worker"), options));
    const work: Assignment = { store, stage: step.name, state, counters: new Int32Array(new SharedArrayBuffer(8)) };
    const shares = workers.slice(0, helpers).map(async (worker): Promise<Failure | undefined> => {
      worker.postMessage(work);
      return (await once(worker, "message"))[0];
    });
    const own = doShare(work, stores.workspace, (finished) => onProgress({ title, finished, total }));
    // The lowest index, so that the message does not depend on which thread was faster.
    const first = least(await Promise.all([...shares, own]), (failure) => failure?.index);
    if (first) throw reviveError(first);
    // After the last step that needs them, the threads end while this one goes on.
    if (step === steps.findLast(({ kind }) => kind !== "once")) stop();
  }

  await runSteps(steps, planned, stores, { spread, onStep: (title) => onProgress({ title }) }).finally(stop);
}
