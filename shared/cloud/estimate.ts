// A model of what a task uses on AWS. docs/cost.md compares it with emulated runs.

import type { InputSize, StageWork, Task } from "../engine/task.ts";
import { sum } from "../math/statistics.ts";
import type { WorkerConfig } from "./deployment.ts";
import { type Counts, historyEvents, itinerary, type Visit } from "./ranges.ts";
import { totalUsage, type Usage } from "./usage.ts";

export interface Workload extends InputSize {
  readonly rounds: number;
  /** Whether its first invocation does it all. */
  readonly isSmall: boolean;
  /** With a history, `points` and `shards` are those of all that is kept, and the rest is about the new files. */
  readonly keepsHistory?: boolean;
}

export interface Estimate {
  readonly usage: Usage;
  readonly seconds: number;
  readonly longestTaskSeconds: number;
  readonly historyEvents: number;
}

/** How many a fit takes is not known until it ends. */
export const ASSUMED_ROUNDS = 3;

/** Seconds that are assumed, since no emulator shows them. */
const ASSUMED_WAITS = { request: 0.02, state: 0.1 };

/** Below this, Lambda gives less than one core. */
const MIB_PER_CORE = 1769;
/** The processor time that the SDK takes over one request. */
const REQUEST_SECONDS = 0.003;

/** Past this many segments the shards rewrite them as one. */
const MOST_SEGMENTS = 8;

/** The requests for a history's points in an average run. Each split adds a segment, and each shard reads from all. */
export function segmentRequests({ splits, shards }: Counts): Record<"reads" | "writes", number> {
  const runsPerRewrite = Math.ceil(MOST_SEGMENTS / Math.max(1, splits));
  return { reads: shards * (1 + (splits * (runsPerRewrite + 1)) / 2), writes: shards / runsPerRewrite };
}

/** The stages that work otherwise with a history. Its segments take the place of what the splits hand to the shards. */
function historyWork(size: InputSize, { assemble }: Record<string, StageWork>): Record<string, StageWork> {
  const [{ splits, shards }, { reads, writes }] = [size, segmentRequests(size)];
  return {
    keep: { reads: 6 + splits, writes: 4 },
    assemble: { ...assemble, reads: reads + 2 * shards, writes: (assemble.writes ?? 0) + 2 * writes + shards },
    interpret: { reads: 4 + 2 * shards + writes, writes: 2 },
  };
}

export function estimate(
  task: Task,
  workload: Workload,
  { concurrency, memoryMiB }: WorkerConfig,
  waits = ASSUMED_WAITS,
): Estimate {
  const { splits, shards, rounds, isSmall, keepsHistory } = workload;
  const plain = task.workOf?.(workload) ?? {};
  const work = keepsHistory ? { ...plain, ...historyWork(workload, plain) } : plain;
  // A small run keeps its scratch in memory, which leaves the reads of its input, the writes of its tables, and its history.
  const kept = keepsHistory ? segmentRequests(workload) : { reads: 0, writes: 0 };
  const alone = {
    reads: (work.plan.reads ?? 0) + (work.ingest.reads ?? 0) - 2 * splits + kept.reads,
    writes: 23 + shards + kept.writes,
  };
  const visits = itinerary(task.workflow.steps, workload, concurrency, rounds);
  const whole = sum(visits.map(({ step, times }) => times * (work[step.name]?.seconds ?? 0)));
  const plan = isSmall ? { ...alone, seconds: (work.plan.seconds ?? 0) + whole } : work.plan;
  const visited = isSmall ? [] : visits;
  const stages: (StageWork & Partial<Visit>)[] = [plan, ...visited.map((one) => ({ ...one, ...work[one.step.name] }))];
  const states = stages.map(({ seconds = 0, reads = 0, writes = 0, times = 1, ranges, endsLoop }) => {
    const tasks = ranges?.length ?? 1;
    const busy = seconds * Math.max(1, MIB_PER_CORE / memoryMiB) + (reads + writes) * (REQUEST_SECONDS + waits.request);
    return {
      invocations: times * tasks,
      transitions: times * (tasks + (ranges ? 1 : 0) + (endsLoop ? 1 : 0)),
      gbSeconds: (times * busy * memoryMiB) / 1024,
      s3Reads: times * reads,
      s3Writes: times * writes,
      elapsed: times * (busy / tasks + (isSmall ? 0 : waits.state)) * Math.ceil(tasks / concurrency),
      taskSeconds: busy / tasks,
    };
  });
  return {
    // The choice of the task and the end are paid for too. The units are nearly all for the model, at one a kilobyte.
    usage: totalUsage([
      ...states,
      { transitions: 2, writeUnits: 100 + 2 * rounds, readUnits: 9 + rounds * (shards + 1) },
    ]),
    seconds: sum(states.map(({ elapsed }) => elapsed)),
    longestTaskSeconds: Math.max(...states.map(({ taskSeconds }) => taskSeconds)),
    historyEvents: historyEvents(visited),
  };
}
