import { EmptyInputError } from "../core/errors.ts";
import { freeLargeArrays } from "../core/memory.ts";
import type { Stores } from "../stores/stores.ts";
import type { EachStep, OnceStep, RunState, Step } from "./stage.ts";

export interface Executor {
  /** Runs the step for every index. */
  spread(step: EachStep, state: RunState): Promise<void>;
  onStep?(title: string): void;
}

/** Runs the steps that come after a plan. */
export async function runSteps(
  steps: readonly Step[],
  from: RunState,
  stores: Stores,
  executor: Executor,
): Promise<RunState> {
  let state = from;
  for (const step of steps) {
    if (step.kind === "loop") {
      do state = await runSteps(step.steps, state, stores, executor);
      while (!state.done);
      continue;
    }
    stores.workspace?.clear({ mayGrow: false });
    await freeLargeArrays();
    executor.onStep?.(step.title);
    if (step.kind === "once") state = await runOnce(step, state, stores);
    else await executor.spread(step, state);
  }
  return state;
}

/** Runs one step, unless the run has ended early. */
export async function runOnce(step: OnceStep, state: RunState, stores: Stores): Promise<RunState> {
  if (state.ended) return state;
  try {
    return await step.run(state, stores);
  } catch (error) {
    if (!state.hasHistory || !(error instanceof EmptyInputError)) throw error;
    return (await import("./history/end-early.ts")).endWaiting(state, stores, error.message);
  }
}
