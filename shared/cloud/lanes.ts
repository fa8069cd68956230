import type { Settings } from "../job/settings/index.ts";
import { indices } from "../math/statistics.ts";
import type { EachStep, LoopStep, RunState, Step } from "../stages/stage.ts";
import type { Fleet } from "./deployment.ts";

/** The splits or shards that one invocation works through: from the first, up to but not including the second. */
export type Lane = readonly [number, number];

export type Counts = Pick<RunState, "splits" | "shards">;

/** The most that safely fit in one invocation's 15 minutes. A round's work on a shard is light. */
const PER_LANE = { heavy: 8, light: 200 };

/** A loop over shards alone is the rounds of a fit. One that reads the input repeats only after a conflict. */
const isRounds = ({ steps }: LoopStep): boolean =>
  steps.every((step) => step.kind === "once" || step.over === "shards");

/** Events in an execution's history. */
const EVENTS = { task: 5, choice: 2, map: 4, iteration: 7, frame: 16 };

/** A step's name as a JSONPath can hold it. */
export const fieldOf = ({ name }: EachStep): string => name.replace(/\W/g, "_");

/** More invocations than can run at once would only cost more, unless there is too much for each to do. */
function countLanes(count: number, concurrency: number, light: boolean): number {
  const waves = Math.ceil(count / (concurrency * PER_LANE[light ? "light" : "heavy"]));
  return Math.min(count, waves * concurrency);
}

export function divide(count: number, concurrency: number, light: boolean): Lane[] {
  const lanes = countLanes(count, concurrency, light);
  const edge = (lane: number): number => Math.floor((lane * count) / lanes);
  return indices(lanes).map((lane) => [edge(lane), edge(lane + 1)]);
}

/** The items of each Map state, by `fieldOf` its step. */
export function lanesOf(
  steps: readonly Step[],
  counts: Counts,
  concurrency: number,
  light = false,
): Record<string, Lane[]> {
  const entries = steps.flatMap((step): [string, Lane[]][] => {
    if (step.kind === "once") return [];
    if (step.kind === "loop") return Object.entries(lanesOf(step.steps, counts, concurrency, isRounds(step)));
    return [[fieldOf(step), divide(counts[step.over], concurrency, light)]];
  });
  return Object.fromEntries(entries);
}

/** The states that an execution passes through after its plan, where a fit takes `rounds` rounds. */
export interface Course {
  /** Tasks that run once. */
  readonly tasks: number;
  readonly choices: number;
  readonly maps: number;
  readonly lanes: number;
}

export function courseOf(steps: readonly Step[], counts: Counts, concurrency: number, rounds: number): Course {
  const course = { tasks: 0, choices: 0, maps: 0, lanes: 0 };
  const visit = (step: Step, times: number, light: boolean): void => {
    if (step.kind === "once") course.tasks += times;
    else if (step.kind === "each") {
      course.maps += times;
      course.lanes += times * countLanes(counts[step.over], concurrency, light);
    } else {
      const passes = isRounds(step) ? rounds : 1;
      course.choices += passes;
      for (const inner of step.steps) visit(inner, passes, isRounds(step));
    }
  };
  for (const step of steps) visit(step, 1, false);
  return course;
}

/** With no retry. */
export function historyEvents({ tasks, choices, maps, lanes }: Course): number {
  return EVENTS.frame + EVENTS.task * tasks + EVENTS.choice * choices + EVENTS.map * maps + EVENTS.iteration * lanes;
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
  { memoryMiB }: Fleet,
): boolean {
  const isChosen = splitBytes !== undefined || shardPoints !== undefined;
  return Math.max(splits, shards) <= (isChosen ? 1 : Math.min(MAX_SMALL_SHARDS, memoryMiB / MIB_PER_SHARD));
}
