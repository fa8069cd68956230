import { once } from "node:events";
import { existsSync, type Stats, statSync } from "node:fs";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { least } from "d3-array";
import { reviveError } from "../../shared/core/errors.ts";
import { Workspace } from "../../shared/core/workspace.ts";
import type { EachStep, RunState } from "../../shared/engine/stage.ts";
import { type Assignment, doShare, type Failure } from "./share.ts";

const EARLY_THREADS = 3;
/** A thread's space for new objects. Left alone, it keeps doubling in a long run, though hardly any of them last. */
const YOUNG_MB = 24;

/** Whether the input is plainly large, so that threads may as well start up while the run is planned. */
export function isWorthThreads(paths: readonly string[]): boolean {
  // A folder's own size is that of its list of names.
  const isLarge = (found: Stats): boolean => found.size > (found.isDirectory() ? 2 ** 15 : 2 ** 24);
  return paths.length > 1000 || paths.slice(0, 10).some((path) => existsSync(path) && isLarge(statSync(path)));
}

/** Spreads a step over threads. The calling thread is one of them, so a job of one shard starts none. */
export class Pool implements AsyncDisposable {
  readonly #store: string;
  readonly #task: string;
  readonly #threads: number;
  readonly #workers: Worker[] = [];
  /** That of the calling thread. */
  readonly workspace = new Workspace();
  #stopped: Promise<unknown> | undefined;

  constructor(store: string, task: string, threads: number) {
    this.#store = store;
    this.#task = task;
    this.#threads = threads;
  }

  start(helpers = Math.min(this.#threads - 1, EARLY_THREADS)): void {
    // The caller's own Node flags, such as --eval, are not meant for a worker.
    const options = { execArgv: [], workerData: this.#task, resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MB } };
    while (this.#workers.length < helpers)
      this.#workers.push(new Worker(createRequire(import.meta.url).resolve("#worker"), options));
  }

  async spread(step: EachStep, state: RunState, onFinished?: (count: number) => void): Promise<void> {
    const helpers = Math.max(0, Math.min(this.#threads, state[step.over]) - 1);
    this.start(helpers);
    const counters = new Int32Array(new SharedArrayBuffer(8));
    const assignment: Assignment = { store: this.#store, stage: step.name, state, counters };
    const shares = this.#workers.slice(0, helpers).map(async (worker): Promise<Failure | undefined> => {
      worker.postMessage(assignment);
      return (await once(worker, "message"))[0];
    });
    const failures = await Promise.all([...shares, doShare(assignment, this.workspace, onFinished)]);
    // The lowest index, so that the message does not depend on which thread was faster.
    const first = least(failures, (failure) => failure?.index);
    if (first) throw reviveError(first);
  }

  /** Starts ending the threads. Disposing of the pool waits for that. */
  stop(): void {
    this.#stopped ??= Promise.all(this.#workers.map((worker) => worker.terminate()));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.stop();
    this.workspace.close();
    await this.#stopped;
  }
}
