// A model of what a task uses on AWS. docs/cost.md compares it with emulated runs.

import { stagesOf } from "../engine/stage.ts";
import type { InputSize, Task } from "../engine/task.ts";
import { sum } from "../math/statistics.ts";
import type { WorkerConfig } from "./deployment.ts";
import { executionPathOf, fieldOf, historyEvents, isRounds, rangesOf } from "./ranges.ts";
import { totalUsage, type Usage } from "./usage.ts";

export interface Workload extends InputSize {
  readonly rounds: number;
  /** Whether its first invocation does it all. */
  readonly isSmall: boolean;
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

export function estimate(
  task: Task,
  workload: Workload,
  { concurrency, memoryMiB }: WorkerConfig,
  waits = ASSUMED_WAITS,
): Estimate {
  const { steps } = task.workflow;
  const { shards, rounds, isSmall } = workload;
  const work = task.workOf?.(workload) ?? {};
  const ranges = rangesOf(steps, workload, concurrency);
  const looped = steps.flatMap((step) => (step.kind === "loop" && isRounds(step) ? step.steps : []));
  // A small run keeps its scratch in memory, which leaves the reads of its input and the writes of its tables.
  const alone = [(work.plan.reads ?? 0) + (work.ingest.reads ?? 0) - 2 * workload.splits, 23 + shards];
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
