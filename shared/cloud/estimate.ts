// A model of what `run` uses on AWS. docs/cost.md compares it with emulated runs.

import { sum } from "../math/statistics.ts";
import { clustering } from "../stages/clustering.ts";
import { stagesOf } from "../stages/workflows.ts";
import type { Fleet } from "./deployment.ts";
import { type Counts, courseOf, fieldOf, historyEvents, lanesOf } from "./lanes.ts";
import { totalUsage, type Usage } from "./usage.ts";

export interface Workload extends Counts {
  readonly files: number;
  readonly bytes: number;
  readonly points: number;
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

/** What all the tasks of one stage do together. */
interface Work {
  /** Of one core. */
  readonly seconds?: number;
  readonly reads?: number;
  readonly writes?: number;
}

/** How many a fit takes is not known until it ends. */
export const ASSUMED_ROUNDS = 3;

/** Seconds that are assumed, since no emulator shows them. */
const ASSUMED_WAITS = { request: 0.02, state: 0.1 };

/** Below this, Lambda gives less than one core. */
const MIB_PER_CORE = 1769;
/** The processor time that the SDK takes over one request. */
const REQUEST_SECONDS = 0.003;
const BYTES_PER_READ = 2 ** 24;

/** The seconds were fitted to emulated runs with the default settings; the requests are counted from the code. */
function workOf({ files, bytes, points, splits, shards }: Workload): Record<string, Work> {
  const spills = splits * Math.ceil(Math.min(shards / splits, points / splits / 1e6));
  const [scans, sampled] = [files < splits ? bytes : 0, Math.min(points, 3e6)];
  // The scratch objects of large shards go up in parts.
  const parts = points / shards > 1e6 ? points / 2.5e5 : 0;
  return {
    plan: { seconds: 0.3 + scans * 4e-9, reads: 6 + scans / BYTES_PER_READ, writes: 4 + files / 1000 },
    ingest: {
      seconds: bytes * 1.6e-8,
      reads: 6 * splits + files + bytes / BYTES_PER_READ,
      writes: splits + spills + parts,
    },
    assemble: { seconds: points * 1.5e-7, reads: shards * (1 + splits + spills), writes: 2 * shards },
    fit: { seconds: sampled * 6e-7, reads: 1 + 2 * shards, writes: 1 },
    featurize: { seconds: points * 3.5e-7, reads: 3 * shards, writes: 3 * shards },
    seed: { seconds: 0.7, reads: 1 + shards, writes: 2 },
    assign: { seconds: points * 1e-8, reads: 2 * shards, writes: shards },
    update: { reads: 1 + shards, writes: 1 },
    settle: { seconds: 0.2, reads: 3 + 2 * shards, writes: 1 },
    label: { seconds: points * 1.5e-7, reads: 4 * shards, writes: 2 * shards },
    publish: { seconds: 0.5, reads: 4 + shards, writes: 18 },
  };
}

export function estimate(workload: Workload, { concurrency, memoryMiB }: Fleet, waits = ASSUMED_WAITS): Estimate {
  const { steps } = clustering;
  const { shards, rounds, isSmall } = workload;
  const work = workOf(workload);
  const lanes = lanesOf(steps, workload, concurrency);
  const looped = steps.flatMap((step) => (step.kind === "loop" ? step.steps : []));
  // A small run keeps its scratch in memory, which leaves the reads of its input and the writes of its tables.
  const alone = [(work.plan.reads ?? 0) + (work.ingest.reads ?? 0) - 2 * workload.splits, 20 + shards];
  const stages = [undefined, ...stagesOf(clustering)].map((step) => {
    const { seconds = 0, reads = 0, writes = 0 } = work[step?.name ?? "plan"] ?? {};
    const times = step && looped.includes(step) ? rounds : 1;
    const [s3Reads, s3Writes] = isSmall ? (step ? [0, 0] : alone) : [reads, writes];
    const busy =
      seconds * Math.max(1, MIB_PER_CORE / memoryMiB) + (s3Reads + s3Writes) * (REQUEST_SECONDS + waits.request);
    const tasks = step?.kind === "each" && !isSmall ? lanes[fieldOf(step)].length : 1;
    const elapsed = (busy / tasks + (isSmall ? 0 : waits.state)) * Math.ceil(tasks / concurrency);
    const usage = {
      gbSeconds: (times * busy * memoryMiB) / 1024,
      s3Reads: times * s3Reads,
      s3Writes: times * s3Writes,
    };
    return { usage, elapsed: times * elapsed, task: busy / tasks };
  });
  const course = courseOf(isSmall ? [] : steps, workload, concurrency, rounds);
  const invocations = 1 + course.tasks + course.lanes;
  const counted = {
    invocations,
    transitions: 2 + invocations + course.maps + course.choices,
    // Nearly all for the model, at one unit a kilobyte.
    writeUnits: 600 + 2 * rounds,
    readUnits: 9 + rounds * (shards + 1),
  };
  const seconds = sum(stages.map(({ elapsed }) => elapsed));
  return {
    usage: totalUsage([counted, ...stages.map(({ usage }) => usage)]),
    seconds,
    longestTaskSeconds: isSmall ? seconds : Math.max(...stages.map(({ task }) => task)),
    historyEvents: historyEvents(course),
  };
}
