import { freeLargeArrays } from "../../shared/core/memory.ts";
import type { Workspace } from "../../shared/core/workspace.ts";
import { type RunState, stagesOf } from "../../shared/engine/stage.ts";
import { Flusher } from "../../shared/stores/flusher.ts";
import type { Stores } from "../../shared/stores/stores.ts";
import { taskNamed } from "../../shared/tasks/registry.ts";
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

/** One thread's part of a step. What it wrote is on the disk when it returns. */
export async function doShare(
  assignment: Assignment,
  workspace: Workspace,
  onFinished?: (count: number) => void,
): Promise<Failure | undefined> {
  const flusher = new Flusher();
  const stores = localStores(assignment.store, workspace, flusher);
  const failure = await takeIndices(assignment, stores, workspace, onFinished);
  return flusher.finish().then(
    () => failure,
    (error) => failure ?? failureOf(error, 0),
  );
}

/** Takes indices until none is left. A failure makes the other threads stop after the ones they hold. */
async function takeIndices(
  { stage, state, counters }: Assignment,
  stores: Stores,
  workspace: Workspace,
  onFinished?: (count: number) => void,
): Promise<Failure | undefined> {
  const step = stagesOf(taskNamed(state.task).workflow).find(({ name }) => name === stage);
  if (step?.kind !== "each") throw new Error(`${stage} is not a stage that can be shared`);
  const count = state[step.over];
  workspace.reserve(WORKSPACE_BYTES_A_PART * Math.max(state.splits, state.shards));
  let checked = Date.now();
  for (let index = Atomics.add(counters, NEXT, 1); index < count; index = Atomics.add(counters, NEXT, 1)) {
    workspace.clear();
    try {
      await step.run(state, index, stores);
    } catch (error) {
      Atomics.store(counters, NEXT, count);
      return failureOf(error, index);
    }
    if (Date.now() - checked > BRIEF_MILLISECONDS) {
      await freeLargeArrays();
      checked = Date.now();
    }
    const finished = Atomics.add(counters, FINISHED, 1) + 1;
    onFinished?.(finished);
  }
  return undefined;
}

function failureOf(error: unknown, index: number): Failure {
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  return { index, name, message, stack };
}
