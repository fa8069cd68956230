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

/** Seconds that are assumed, since no emulator shows them. */
const ASSUMED_WAITS = { request: 0.02, state: 0.1 };
export type Waits = typeof ASSUMED_WAITS;

/** Below this, Lambda gives less than one core. */
const MIB_PER_CORE = 1769;
const BYTES_PER_READ = 2 ** 24;

/** The seconds were fitted to emulated runs with the default settings; the requests are counted from the code. */
function workOf({ files, bytes, points, splits, shards }: Workload): Record<string, Work> {
  const spills = splits * Math.ceil(Math.min(shards / splits, points / splits / 1e6));
  const sampled = Math.min(points, 3e6);
  return {
    plan: { seconds: 0.2 + bytes * 1e-9, reads: 4 + splits, writes: 4 + files / 1000 },
    ingest: { seconds: bytes * 2e-8, reads: 6 * splits + 2 * files + bytes / BYTES_PER_READ, writes: splits + spills },
    assemble: { seconds: points * 1e-7, reads: shards * (1 + splits + spills), writes: 2 * shards },
    fit: { seconds: sampled * 1e-7, reads: 1 + shards, writes: 1 },
    featurize: { seconds: points * 1e-7, reads: 3 * shards, writes: 2 * shards },
    seed: { seconds: sampled * 3e-7, reads: 1 + shards, writes: 1 },
    assign: { seconds: points * 3e-9, reads: shards, writes: shards },
    update: { reads: 1 + shards, writes: 1 },
    settle: { reads: 2 },
    label: { seconds: points * 2e-7, reads: 3 * shards, writes: 2 * shards },
    publish: { seconds: 0.3, reads: 3 + shards, writes: 16 },
  };
}

export function estimate(workload: Workload, { concurrency, memoryMiB }: Fleet, waits = ASSUMED_WAITS): Estimate {
  const { steps } = clustering;
  const { shards, rounds, isSmall } = workload;
  const work = workOf(workload);
  const lanes = lanesOf(steps, workload, concurrency);
  const looped = steps.flatMap((step) => (step.kind === "loop" ? step.steps : []));
  const stages = [undefined, ...stagesOf(clustering)].map((step) => {
    const { seconds = 0, reads = 0, writes = 0 } = work[step?.name ?? "plan"] ?? {};
    const times = step && looped.includes(step) ? rounds : 1;
    // A small run keeps in memory what its stages hand to each other.
    const requests = isSmall && step && !["ingest", "publish"].includes(step.name) ? [0, 0] : [reads, writes];
    const busy = seconds * Math.max(1, MIB_PER_CORE / memoryMiB) + sum(requests) * waits.request;
    const tasks = step?.kind === "each" && !isSmall ? lanes[fieldOf(step)].length : 1;
    const elapsed = (busy / tasks + (isSmall ? 0 : waits.state)) * Math.ceil(tasks / concurrency);
    const usage = {
      gbSeconds: (times * busy * memoryMiB) / 1024,
      s3Reads: times * requests[0],
      s3Writes: times * requests[1],
    };
    return { usage, elapsed: times * elapsed, task: busy / tasks };
  });
  const course = courseOf(isSmall ? [] : steps, workload, concurrency, rounds);
  const invocations = 1 + course.tasks + course.lanes;
  const counted = {
    invocations,
    transitions: 2 + invocations + course.maps + course.choices,
    writeUnits: 10 + 3 * rounds,
    readUnits: 10 + (rounds + 1) * (shards + 1),
  };
  const seconds = sum(stages.map(({ elapsed }) => elapsed));
  return {
    usage: totalUsage([counted, ...stages.map(({ usage }) => usage)]),
    seconds,
    longestTaskSeconds: isSmall ? seconds : Math.max(...stages.map(({ task }) => task)),
    historyEvents: historyEvents(course),
  };
}
