import { parentPort } from "node:worker_threads";
import { freeLargeArrays } from "../../shared/core/memory.ts";
import { NO_WORKSPACE, Workspace } from "../../shared/core/workspace.ts";
import type { EachStep, RunState } from "../../shared/engine/stage.ts";
import { Flusher } from "../../shared/stores/flusher.ts";
import { stageNamed } from "../../shared/tasks/registry.ts";
import { localStores } from "./stores.ts";

/** One step, for any number of threads to work on together. */
export interface Assignment {
  readonly store: string;
  readonly stage: string;
  readonly state: RunState;
  /** In shared memory: the next index that no thread has taken, and how many are finished. */
  readonly counters: Int32Array;
}

export interface Failure extends Pick<Error, "name" | "message" | "stack"> {
  readonly index: number;
}

/** Work that takes less cannot have filled much memory, and asking how much is slow while other threads are busy. */
const BRIEF_MILLISECONDS = 100;

/** The number of splits or shards grows with the square root of the input, and so does the size of each. */
const WORKSPACE_BYTES_A_PART = 2.5 * 2 ** 20;

const [NEXT, FINISHED] = [0, 1];

/** In a worker thread: answers each assignment from the pool. */
export function serve(): void {
  const workspace = new Workspace();
  parentPort?.on("message", async (work: Assignment) => parentPort?.postMessage(await doShare(work, workspace)));
}

/**
 * One thread's part of a step: it takes indices until none is left. What it wrote is on the disk when it returns.
 * A failure makes the other threads stop after the ones they hold.
 */
export async function doShare(
  { store, stage, state, counters }: Assignment,
  workspace = NO_WORKSPACE,
  onFinished?: (count: number) => void,
): Promise<Failure | undefined> {
  const step = stageNamed(state, stage) as EachStep;
  const flusher = new Flusher();
  const stores = localStores(store, workspace, flusher);
  workspace.reserve(WORKSPACE_BYTES_A_PART * Math.max(state.splits, state.shards));
  let [index, checked] = [Atomics.add(counters, NEXT, 1), Date.now()];
  try {
    for (; index < state[step.over]; index = Atomics.add(counters, NEXT, 1)) {
      workspace.clear();
      await step.run(state, index, stores);
      if (Date.now() - checked > BRIEF_MILLISECONDS) {
        await freeLargeArrays();
        checked = Date.now();
      }
      const finished = Atomics.add(counters, FINISHED, 1) + 1;
      onFinished?.(finished);
    }
    await flusher.finish();
    return undefined;
  } catch (error) {
    Atomics.store(counters, NEXT, state[step.over]);
    await flusher.finish().catch(() => undefined);
    const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
    return { index, name, message, stack };
  }
}
