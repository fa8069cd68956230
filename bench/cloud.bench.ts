// What runs use on the emulated stack, beside the model behind --dry-run, and that model's projections.

import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Cloud } from "../emulator/cloud.ts";
import type { Lambda } from "../emulator/lambda.ts";
import { synthesize } from "../emulator/synthesize.ts";
import { DEFAULT_WORKER_CONFIG } from "../shared/cloud/deployment.ts";
import type { Envelope } from "../shared/cloud/envelope.ts";
import { ASSUMED_ROUNDS, estimate, type Workload } from "../shared/cloud/estimate.ts";
import { failureOf } from "../shared/cloud/failure.ts";
import { costOf, type Usage } from "../shared/cloud/usage.ts";
import { grouped } from "../shared/core/wording.ts";
import { chooseSizes } from "../shared/engine/input/sizing.ts";
import { sum } from "../shared/math/statistics.ts";
import { clusterTask } from "../shared/tasks/cluster/task.ts";
import { parseSettings } from "../shared/tasks/registry.ts";
import { POINTS_A_DAY, writeFleet } from "./generate.ts";
import { type Benchmark, printTable } from "./measure.ts";

const MEASURED = [2000, 30_000, 60_000];
/** The most that a worker is given with the default settings: the largest small run, and the largest shard. */
const HEAVIEST = [
  { job: "small", about: "worker, a whole run of 19,000 series-days", series: 19_000, settings: {} },
  { job: "shard", about: "worker, a shard of 16 million points", series: 54_000, settings: { shardPoints: 16e6 } },
];
const PROJECTED = [1e6, 1e8];
/** In the generated fleet's long CSV. */
const BYTES_A_POINT = 35;

const figure = (value: number): string => (value >= 100 ? grouped(value) : String(Number(value.toPrecision(2))));
const cells = (usage: Usage): string[] =>
  [...Object.values(usage), costOf(usage, DEFAULT_WORKER_CONFIG).dollars].map(figure);
const USAGE = [
  "Transitions",
  "Invocations",
  "GB-seconds",
  "S3 writes",
  "S3 reads",
  "Write units",
  "Read units",
  "Dollars",
];

const PROJECTION = ["Concurrency", "Splits", "Shards", "Minutes", "Longest task, s", "History events", ...USAGE];

export const benchmark: Benchmark = async (folder) => {
  const jobs = Object.fromEntries([
    ...MEASURED.map((series) => [`fleet-${series}`, {}]),
    ...HEAVIEST.map(({ job, settings }) => [job, settings]),
  ]);
  const path = join(folder, "fleet.csv");
  const environment = { ...process.env };
  const cloud = await Cloud.start(synthesize(join(folder, "stack"), { jobs }));
  try {
    const rows = [["Series-days", "", ...USAGE]];
    for (const series of MEASURED) rows.push(...(await compare(cloud, series, path)));
    printTable("Emulated runs and the model, with GB-seconds from processor time alone", rows);
    const handlers = [["Function", "Start, processor ms", "Peak MiB", "Configured MiB"]];
    for (const { job, about, series } of HEAVIEST) {
      cloud.worker.kill("all");
      cloud.worker.outcomes.length = 0;
      await runFleet(cloud, job, series, path);
      handlers.push([about, ...footprint(cloud.worker)]);
    }
    printTable("The handlers", [...handlers, ["starter", ...footprint(cloud.starter)]]);
  } finally {
    await cloud.stop();
    process.env = environment;
  }
  printTable("Projections, not measurements", [
    ["Series-days", ...PROJECTION],
    ...PROJECTED.flatMap((series) =>
      [DEFAULT_WORKER_CONFIG.concurrency, 40].map((concurrency) => project(series, concurrency)),
    ),
  ]);
  printTable("The same for an hour's files, with a history of 14 days", [
    ["Series", ...PROJECTION],
    project(1e6, DEFAULT_WORKER_CONFIG.concurrency, 14),
  ]);
};

async function runFleet(cloud: Cloud, job: string, series: number, path: string): Promise<Envelope> {
  writeFleet(path, series);
  await cloud.drop(`${job}/fleet.csv`, readFileSync(path));
  await cloud.settle();
  const [execution] = cloud.machine.executions.slice(-1);
  if (execution.output === undefined) throw failureOf(execution);
  return JSON.parse(execution.output);
}

async function compare(cloud: Cloud, series: number, path: string): Promise<string[][]> {
  const earlier = cloud.worker.outcomes.length;
  const { state, usage } = await runFleet(cloud, `fleet-${series}`, series, path);
  // Here the emulators and both workers share the cores, so the wall clock says little about Lambda.
  const seconds = sum(cloud.worker.outcomes.slice(earlier).map(({ cpuMilliseconds = 0 }) => cpuMilliseconds / 1000));
  const sizes = {
    files: 1,
    bytes: statSync(path).size,
    points: series * POINTS_A_DAY,
    rounds: Math.max(1, state.round),
  };
  const model = estimate(clusterTask, { ...state, ...sizes, isSmall: usage.invocations === 1 }, DEFAULT_WORKER_CONFIG, {
    request: 0,
    state: 0,
  });
  return [
    [
      grouped(series),
      "emulated",
      ...cells({ ...usage, gbSeconds: (seconds * DEFAULT_WORKER_CONFIG.memoryMiB) / 1024 }),
    ],
    ["", "model", ...cells(model.usage)],
  ];
}

function footprint({ outcomes, memoryMiB }: Lambda): string[] {
  const most = (key: "startMilliseconds" | "peakMiB"): number =>
    Math.max(...outcomes.map((outcome) => outcome[key] ?? 0));
  return [most("startMilliseconds"), most("peakMiB"), memoryMiB].map(figure);
}

/** A day of the series, or with `historyDays` one new hour of them. */
function project(series: number, concurrency: number, historyDays?: number): string[] {
  const keepsHistory = historyDays !== undefined;
  const points = series * POINTS_A_DAY * (historyDays ?? 1);
  const bytes = (series * POINTS_A_DAY * BYTES_A_POINT) / (keepsHistory ? 24 : 1);
  const settings = parseSettings(keepsHistory ? { history: `${historyDays}d` } : {});
  const { splitBytes, shards } = chooseSizes({ estimatedBytes: bytes, estimatedPoints: points }, settings);
  const splits = Math.ceil(bytes / splitBytes);
  const workload: Workload = {
    files: splits,
    bytes,
    points,
    splits,
    shards,
    rounds: ASSUMED_ROUNDS,
    isSmall: false,
    keepsHistory,
  };
  const { usage, seconds, longestTaskSeconds, historyEvents } = estimate(clusterTask, workload, {
    ...DEFAULT_WORKER_CONFIG,
    concurrency,
  });
  return [
    ...[series, concurrency, splits, shards, seconds / 60, longestTaskSeconds, historyEvents].map(figure),
    ...cells(usage),
  ];
}
