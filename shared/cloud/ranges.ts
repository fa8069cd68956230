import type { Settings } from "../core/settings/index.ts";
import type { EachStep, LoopStep, RunState, Step } from "../engine/stage.ts";
import { indices } from "../math/statistics.ts";
import type { WorkerConfig } from "./deployment.ts";

/** The splits or shards that one invocation works through: from the first, up to but not including the second. */
export type IndexRange = readonly [number, number];

export type Counts = Pick<RunState, "splits" | "shards">;

/** The most that safely fit in one invocation's 15 minutes. A round's work on a shard is light. */
const PER_INVOCATION = { heavy: 8, light: 200 };

/** Whether a loop is the rounds of a fit. A loop that reads the input, by contrast, repeats only after a conflict. */
export const isRounds = ({ steps, seldomRepeats }: LoopStep): boolean =>
  !seldomRepeats && steps.every((step) => step.kind === "once" || step.over === "shards");

/** Events in an execution's history. */
const EVENTS = { task: 5, choice: 2, map: 4, iteration: 7, frame: 16 };

/** A step's name as a JSONPath can hold it. */
export const fieldOf = ({ name }: EachStep): string => name.replace(/\W/g, "_");

/** As many ranges as can run at once, or a multiple of that if each would hold too much work for one invocation. */
export function divide(count: number, concurrency: number, light: boolean): IndexRange[] {
  const waves = Math.ceil(count / (concurrency * PER_INVOCATION[light ? "light" : "heavy"]));
  const ranges = Math.min(count, waves * concurrency);
  const edge = (range: number): number => Math.floor((range * count) / ranges);
  return indices(ranges).map((range) => [edge(range), edge(range + 1)]);
}

/** The items of each Map state, by `fieldOf` its step. */
export function rangesOf(
  steps: readonly Step[],
  counts: Counts,
  concurrency: number,
  light = false,
): Record<string, IndexRange[]> {
  const entries = steps.flatMap((step): [string, IndexRange[]][] => {
    if (step.kind === "once") return [];
    if (step.kind === "loop") return Object.entries(rangesOf(step.steps, counts, concurrency, isRounds(step)));
    return [[fieldOf(step), divide(counts[step.over], concurrency, light)]];
  });
  return Object.fromEntries(entries);
}

/** The states that an execution passes through after its plan, where a fit takes `rounds` rounds. */
export interface ExecutionPath {
  /** Tasks that run once. */
  readonly tasks: number;
  readonly choices: number;
  readonly maps: number;
  readonly ranges: number;
}

export function executionPathOf(
  steps: readonly Step[],
  counts: Counts,
  concurrency: number,
  rounds: number,
): ExecutionPath {
  const path = { tasks: 0, choices: 0, maps: 0, ranges: 0 };
  const visit = (step: Step, times: number, light: boolean): void => {
    if (step.kind === "once") path.tasks += times;
    else if (step.kind === "each") {
      path.maps += times;
      path.ranges += times * divide(counts[step.over], concurrency, light).length;
    } else {
      const passes = isRounds(step) ? rounds : 1;
      path.choices += passes;
      for (const inner of step.steps) visit(inner, passes, isRounds(step));
    }
  };
  for (const step of steps) visit(step, 1, false);
  return path;
}

/** With no retry. */
export function historyEvents({ tasks, choices, maps, ranges }: ExecutionPath): number {
  return EVENTS.frame + EVENTS.task * tasks + EVENTS.choice * choices + EVENTS.map * maps + EVENTS.iteration * ranges;
}

/** The memory that lets one invocation hold one more shard of a small job, through all its stages. */
const MIB_PER_SHARD = 150;
const MAX_SMALL_SHARDS = 10;

/**
 * A job of a few tasks takes about as long in one invocation, and saves the transitions that would be most of its price.
 * Sizes that the user chose are taken as meant.
 */
export function isSmall(
  { splits, shards }: Counts,
  { splitBytes, shardPoints }: Settings,
  { memoryMiB }: WorkerConfig,
): boolean {
  const isChosen = splitBytes !== undefined || shardPoints !== undefined;
  return Math.max(splits, shards) <= (isChosen ? 1 : Math.min(MAX_SMALL_SHARDS, memoryMiB / MIB_PER_SHARD));
}
