// The peak memory of the stages that see a whole run in one Lambda, each in a fresh worker of the emulated stack.

import { join } from "node:path";
import { Cloud } from "../emulator/cloud.ts";
import { synthesize } from "../emulator/synthesize.ts";
import { DEFAULT_WORKER_CONFIG } from "../shared/cloud/deployment.ts";
import type { WorkerEvent } from "../shared/cloud/envelope.ts";
import { failureOf } from "../shared/cloud/failure.ts";
import { HOUR } from "../shared/core/duration.ts";
import { grouped } from "../shared/core/wording.ts";
import { isoTime } from "../shared/core/zone.ts";
import { seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";
import { fleetHost, POINTS_A_DAY } from "./generate.ts";
import { type Benchmark, printTable } from "./measure.ts";

const SERIES = (process.env.SERIESFLOCK_BENCH_SERIES ?? "10000,100000").split(",").map(Number);
const PROJECTED = 1e6;
const HOURS = indices(14 * 24);
const HOSTS_A_FILE = 10_000;
/** So that `publish` has incidents to group, in proportion to the fleet. */
const FAULTY_SHARE = 0.01;

export const benchmark: Benchmark = async (folder) => {
  // Naming a size spreads even a small run over the stages.
  const jobs = Object.fromEntries(SERIES.map((series) => [`fleet-${series}`, { splitBytes: 32 * 2 ** 20 }]));
  const environment = { ...process.env };
  const cloud = await Cloud.start(synthesize(join(folder, "stack"), { jobs }));
  const peaks: Map<string, number>[] = [];
  try {
    for (const series of SERIES) peaks.push(await peaksOf(cloud, series));
  } finally {
    await cloud.stop();
    process.env = environment;
  }
  const rows = [...peaks[0].keys()].map((stage) => {
    const measured = peaks.map((byStage) => byStage.get(stage) ?? 0);
    return [stage, ...[...measured, extended(measured)].map(grouped)];
  });
  printTable(`Peak MiB of ${grouped(DEFAULT_WORKER_CONFIG.memoryMiB)}, by series; the last column is a projection`, [
    ["Stage", ...[...SERIES, PROJECTED].map(grouped)],
    ...rows,
  ]);
};

/** Along the line through the last two sizes. */
function extended(measured: readonly number[]): number {
  const [[fewer, more], [low, high]] = [SERIES.slice(-2), measured.slice(-2)];
  return high + (Math.max(0, high - low) * (PROJECTED - more)) / (more - fewer);
}

async function peaksOf(cloud: Cloud, series: number): Promise<Map<string, number>> {
  const peaks = new Map<string, number>();
  cloud.faults.task = async (event, pass) => {
    const { once } = event as Partial<Extract<WorkerEvent, { once: string }>>;
    if (once === undefined) return pass();
    cloud.worker.kill("all");
    const outcome = await pass();
    peaks.set(once, Math.max(peaks.get(once) ?? 0, outcome.peakMiB ?? 0));
    return outcome;
  };
  for (let first = 0; first < series; first += HOSTS_A_FILE) {
    await cloud.drop(`fleet-${series}/${first}.csv`, fleetCsv(first, Math.min(HOSTS_A_FILE, series - first)));
  }
  await cloud.settle();
  const [execution] = cloud.machine.executions.slice(-1);
  if (execution.output === undefined) throw failureOf(execution);
  return peaks;
}

/** Two weeks by the hour, with a host in each row. */
function fleetCsv(first: number, hosts: number): string {
  const random = seededRandom(first, "fleet");
  const rows = indices(hosts).map((i) => {
    const { name, cpuAt } = fleetHost(first + i, random);
    const fault = random() < FAULTY_SHARE ? Math.floor(random() * HOURS.length) : undefined;
    return [name, ...HOURS.map((hour) => (hour === fault ? "400" : cpuAt((hour * POINTS_A_DAY) / 24)))].join();
  });
  return `${[["host", ...HOURS.map((hour) => isoTime(Date.UTC(2026, 0, 5) + hour * HOUR))].join(), ...rows].join("\n")}\n`;
}
