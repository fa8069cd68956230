// The names of the state machine's states, which must differ from task to task and which `--stack` shows as progress.

import { DEFAULT_TASK } from "../tasks/registry.ts";
export const PLAN_STATE = "Plan the run";

export const stateName = (title: string, task: string): string =>
  task === DEFAULT_TASK ? title : `${title} (${task})`;

/** The state inside a Map. */
export const iterationName = (title: string, task: string): string => `${stateName(title, task)}: one share`;

/** The states that follow a worker's crash. */
export const crashName = (state: string, what: "crashed" | "again" | "out of memory"): string => `${state}, ${what}`;

export const titleOf = (state: string): string =>
  state.replace(/( \(\w+\))?(: one share)?(, (crashed|again|out of memory))?$/, "");
