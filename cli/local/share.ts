import { freeLargeArrays } from "../../shared/core/memory.ts";
import type { Workspace } from "../../shared/core/workspace.ts";
import type { RunState } from "../../shared/engine/stage.ts";
import { stagesOf } from "../../shared/engine/stage.ts";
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

const [NEXT, FINISHED] = [0, 1];

/** Takes indices until none is left. A failure makes the other threads stop after the ones they hold. */
export async function doShare(
  { store, stage, state, counters }: Assignment,
  workspace: Workspace,
  onFinished?: (count: number) => void,
): Promise<Failure | undefined> {
  const step = stagesOf(taskNamed(state.task).workflow).find(({ name }) => name === stage);
  if (step?.kind !== "each") throw new Error(`${stage} is not a stage that can be shared`);
  const [stores, count] = [localStores(store, workspace), state[step.over]];
  for (let index = Atomics.add(counters, NEXT, 1); index < count; index = Atomics.add(counters, NEXT, 1)) {
    const started = performance.now();
    workspace.clear();
    try {
      await step.run(state, index, stores);
    } catch (error) {
      Atomics.store(counters, NEXT, count);
      const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
      return { index, name, message, stack };
    }
    if (performance.now() - started > BRIEF_MILLISECONDS) freeLargeArrays();
    const finished = Atomics.add(counters, FINISHED, 1) + 1;
    onFinished?.(finished);
  }
  return undefined;
}
