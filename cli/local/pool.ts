import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import { reviveError } from "../../shared/core/errors.ts";
import type { EachStep, OnceStep, RunState } from "../../shared/engine/stage.ts";
import { unpack } from "../../shared/stores/pack.ts";
import { type Assignment, doShare, type Errand, type Failure, ThreadMemory } from "./share.ts";
import { startThread } from "./threads.ts";

const EARLY_THREADS = 3;

const offered: Worker[] = [];

/** Leaves a thread that was started ahead of time to the first pool that wants one. */
export function offerThread(worker: Worker): void {
  offered.push(worker);
}

/** Spreads a step over threads. The calling thread is one of them, so a job of one shard starts none. */
export class Pool implements AsyncDisposable {
  readonly #store: string;
  readonly #task: string;
  readonly #threads: number;
  readonly #workers: Worker[] = [];
  /** That of the calling thread. */
  readonly memory = new ThreadMemory();
  #stopped: Promise<unknown> | undefined;

  constructor(store: string, task: string, threads: number) {
    this.#store = store;
    this.#task = task;
    this.#threads = threads;
  }

  start(helpers = Math.min(this.#threads - 1, EARLY_THREADS)): void {
    while (this.#workers.length < helpers) {
      const worker = offered.pop() ?? startThread(this.#task);
      worker.ref();
      this.#workers.push(worker);
    }
  }

  async spread(step: EachStep, state: RunState, onFinished?: (count: number) => void): Promise<void> {
    const helpers = Math.max(0, Math.min(this.#threads, state[step.over]) - 1);
    this.start(helpers);
    const assignment: Assignment = {
      store: this.#store,
      stage: step.name,
      state,
      counters: new Int32Array(new SharedArrayBuffer(8)),
    };
    const shares = this.#workers.slice(0, helpers).map(async (worker): Promise<Failure | undefined> => {
      worker.postMessage(assignment);
      return (await once(worker, "message"))[0];
    });
    const failures = (await Promise.all([...shares, doShare(assignment, this.memory, onFinished)])).flatMap(
      (failure) => failure ?? [],
    );
    // The lowest index, so that the message does not depend on which thread was faster.
    if (failures.length > 0) throw reviveError(failures.reduce((a, b) => (b.index < a.index ? b : a)));
  }

  /** Has a thread do the step's `aside`, if one is running. */
  startAside({ name }: OnceStep, state: RunState): Promise<unknown> | undefined {
    const [worker] = this.#workers;
    if (!worker || this.#stopped) return undefined;
    worker.postMessage({ store: this.#store, stage: name, state } satisfies Errand);
    return once(worker, "message").then(([answer]: (Uint8Array | Failure)[]) => {
      if (answer instanceof Uint8Array) return unpack(answer, `The answer of a thread in ${name}`);
      throw reviveError(answer);
    });
  }

  /** Starts ending the threads. Disposing of the pool waits for that. */
  stop(): void {
    this.#stopped ??= Promise.all(this.#workers.map((worker) => worker.terminate()));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.stop();
    this.memory.workspace.close();
    await this.#stopped;
  }
}
