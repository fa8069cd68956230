// A model of what a task uses on AWS. docs/cost.md compares it with emulated runs.

import { stagesOf } from "../engine/stage.ts";
import type { InputSize, StageWork, Task } from "../engine/task.ts";
import { sum } from "../math/statistics.ts";
import type { WorkerConfig } from "./deployment.ts";
import { executionPathOf, fieldOf, historyEvents, isRounds, rangesOf } from "./ranges.ts";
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
export function segmentRequests({
  splits,
  shards,
}: Pick<InputSize, "splits" | "shards">): Record<"reads" | "writes", number> {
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
  const { steps } = task.workflow;
  const { shards, rounds, isSmall } = workload;
  const plain = task.workOf?.(workload) ?? {};
  const work = workload.keepsHistory ? { ...plain, ...historyWork(workload, plain) } : plain;
  const ranges = rangesOf(steps, workload, concurrency);
  const looped = steps.flatMap((step) => (step.kind === "loop" && isRounds(step) ? step.steps : []));
  // A small run keeps its scratch in memory, which leaves the reads of its input, the writes of its tables, and its history.
  const kept = workload.keepsHistory ? segmentRequests(workload) : { reads: 0, writes: 0 };
  const inputReads = (work.plan.reads ?? 0) + (work.ingest.reads ?? 0) - 2 * workload.splits;
  const alone = [inputReads + kept.reads, 23 + shards + kept.writes];
  const stages = [undefined, ...stagesOf(task.workflow)].map((step) => {
    const { seconds = 0, reads = 0, writes = 0 } = work[step?.name ?? "plan"] ?? {};
    const times = step && looped.includes(step) ? rounds : 1;
    const [s3Reads, s3Writes] = isSmall ? (step ? [0, 0] : alone) : [reads, writes];
    const busy =
      seconds * Math.max(1, MIB_PER_CORE / memoryMiB) + (s3Reads + s3Writes) * (REQUEST_SECONDS + waits.request);
    const tasks = step?.kind === "each" && !isSmall ? ranges[fieldOf(step)].length : 1;
    const elapsed = (busy / tasks + (isSmall ? 0 : waits.state)) * Math.ceil(tasks / concurrency);
    const usage = {
      gbSeconds: (times * busy * memoryMiB) / 1024,
      s3Reads: times * s3Reads,
      s3Writes: times * s3Writes,
    };
    return { usage, elapsed: times * elapsed, task: busy / tasks };
  });
  const path = executionPathOf(isSmall ? [] : steps, workload, concurrency, rounds);
  const invocations = 1 + path.tasks + path.ranges;
  const counted = {
    invocations,
    transitions: 2 + invocations + path.maps + path.choices,
    // Nearly all for the model, at one unit a kilobyte.
    writeUnits: 100 + 2 * rounds,
    readUnits: 9 + rounds * (shards + 1),
  };
  const seconds = sum(stages.map(({ elapsed }) => elapsed));
  return {
    usage: totalUsage([counted, ...stages.map(({ usage }) => usage)]),
    seconds,
    longestTaskSeconds: isSmall ? seconds : Math.max(...stages.map(({ task }) => task)),
    historyEvents: historyEvents(path),
  };
}
