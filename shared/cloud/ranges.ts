import type { Settings } from "../core/settings/index.ts";
import type { EachStep, OnceStep, RunState, Step } from "../engine/stage.ts";
import { indices, sum } from "../math/statistics.ts";
import type { WorkerConfig } from "./deployment.ts";

/** The splits or shards that one invocation works through: from the first, up to but not including the second. */
export type IndexRange = readonly [number, number];

export type Counts = Pick<RunState, "splits" | "shards">;

/** The most that safely fit in one invocation's 15 minutes. A round's work on a shard is light. */
const PER_INVOCATION = { heavy: 8, light: 200 };

/** Events in an execution's history. */
const EVENTS = { task: 5, choice: 2, map: 4, iteration: 7, frame: 16 };

/** A step's name as a JSONPath can hold it. */
export const fieldOf = ({ name }: OnceStep | EachStep): string => name.replace(/\W/g, "_");

/** As many ranges as can run at once, or a multiple of that if each would hold too much work for one invocation. */
export function divide(count: number, concurrency: number, light: boolean): IndexRange[] {
  const waves = Math.ceil(count / (concurrency * PER_INVOCATION[light ? "light" : "heavy"]));
  const ranges = Math.min(count, waves * concurrency);
  const edge = (range: number): number => Math.floor((range * count) / ranges);
  return indices(ranges).map((range) => [edge(range), edge(range + 1)]);
}

/** A stage on an execution's way. */
export interface Visit {
  readonly step: OnceStep | EachStep;
  readonly times: number;
  /** The items of its Map state. A stage that runs once has none. */
  readonly ranges?: IndexRange[];
  /** Whether a Choice state follows it. */
  readonly endsLoop: boolean;
}

/** What an execution passes through after its plan, where a fit takes `rounds` rounds. */
export function itinerary(steps: readonly Step[], counts: Counts, concurrency: number, rounds = 1): Visit[] {
  return steps.flatMap((outer) => {
    const [inner, light] = outer.kind === "loop" ? [outer.steps, !outer.seldomRepeats] : [[outer], false];
    return inner.map((step) => ({
      step,
      times: light ? rounds : 1,
      ranges: step.kind === "each" ? divide(counts[step.over], concurrency, light) : undefined,
      endsLoop: outer.kind === "loop" && step === inner.at(-1),
    }));
  });
}

/** As the Map states look them up. */
export function rangesOf(visits: readonly Visit[]): Record<string, IndexRange[]> {
  return Object.fromEntries(visits.flatMap(({ step, ranges }) => (ranges ? [[fieldOf(step), ranges]] : [])));
}

/** With no retry. */
export function historyEvents(visits: readonly Visit[]): number {
  const eventsOf = ({ ranges, endsLoop }: Visit): number =>
    (ranges ? EVENTS.map + EVENTS.iteration * ranges.length : EVENTS.task) + (endsLoop ? EVENTS.choice : 0);
  return EVENTS.frame + sum(visits.map((visit) => visit.times * eventsOf(visit)));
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
