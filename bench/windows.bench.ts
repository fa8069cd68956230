import { appendFileSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runLocally } from "../cli/local/runner.ts";
import { DAY, MINUTE } from "../shared/core/duration.ts";
import { gaussian, seededRandom } from "../shared/math/random.ts";
import { indices, median, sum } from "../shared/math/statistics.ts";
import { type Benchmark, type Measured, measure, peer, printTable, RUNS, ratio, SERIESFLOCK } from "./measure.ts";

const START = Date.UTC(2024, 0, 1);
const COLUMNS = { id: ["route"], time: "time", value: ["delay"] };
const FLAGS = ["--id", "route", "--time", "time", "--value", "delay", "--json"];

/** Log-normal delays on 50 routes, in order of time. */
function writeEvents(path: string, count: number, from: number, span: number): string {
  const random = seededRandom(from, "events");
  writeFileSync(path, "route,time,delay\n");
  for (let first = 0; first < count; first += 1e5) {
    const lines = indices(Math.min(1e5, count - first)).map((i) => {
      const time = from + Math.floor(((first + i) * span) / count);
      return `r${Math.floor(50 * random())},${time},${Math.exp(1 + 0.5 * gaussian(random)).toFixed(3)}\n`;
    });
    appendFileSync(path, lines.join(""));
  }
  return path;
}

const summary = (laps: readonly Measured[]): { seconds: number; text: string } => {
  const [seconds, megabytes] = [median(laps.map((lap) => lap.seconds)), median(laps.map((lap) => lap.megabytes))];
  return { seconds, text: `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB` };
};

/** One drop as a whole process, on a copy of a store or on a new one, since a second time would be a repeat. */
function measureDrop(file: string, folder: string, from?: string): Measured {
  const store = join(folder, "trial");
  rmSync(store, { recursive: true, force: true });
  if (from) cpSync(from, store, { recursive: true });
  return measure([...SERIESFLOCK, "windows", file, ...FLAGS, "--store", store], folder);
}

function benchBackfill(folder: string): void {
  const file = writeEvents(join(folder, "events.csv"), 1e7, START, DAY);
  const laps = indices(RUNS).map(() => [
    measureDrop(file, folder),
    measure([...peer("window_stats.py"), file], folder),
  ]);
  const { windows, events } = JSON.parse(laps[0][0].stdout);
  if (`${windows} ${events}` !== laps[0][1].stdout.trim()) throw new Error("pandas found other windows or events.");
  const [ours, theirs] = [0, 1].map((side) => summary(laps.map((lap) => lap[side])));
  printTable("From a CSV of events to windows, whole process, all cores", [
    ["", "seriesflock", "pandas groupby", "time"],
    ["10 million events, 50 series × 288 windows", ours.text, theirs.text, ratio(ours.seconds / theirs.seconds)],
  ]);
}

async function benchDrops(folder: string): Promise<void> {
  const [store, picked] = [join(folder, "store"), [5, 500]];
  const path = (name: string, drop: number): string => join(folder, `${name}-${drop}`);
  const times: number[] = [];
  for (let drop = 1; drop <= 500; drop++) {
    const file = writeEvents(path("drop", drop), 1e4, START + drop * 5 * MINUTE, 5 * MINUTE);
    if (picked.includes(drop)) cpSync(store, path("before", drop), { recursive: true });
    const started = performance.now();
    await runLocally("windows", file, { ...COLUMNS, store });
    times.push(performance.now() - started);
  }
  const laps = indices(RUNS).map(() =>
    picked.map((drop) => measureDrop(path("drop", drop), folder, path("before", drop))),
  );
  const [early, late] = [0, 1].map((side) => summary(laps.map((lap) => lap[side])));
  // Means, so that compaction counts; and from the 21st, once the code is warm.
  const [first, last] = [times.slice(20, 84), times.slice(-64)].map((some) => sum(some) / some.length);
  printTable("Drops of 10,000 events on 50 series, one for each window", [
    ["", "early", "late", "time"],
    ["The 5th and the 500th, whole process", early.text, late.text, ratio(late.seconds / early.seconds)],
    [
      "Mean of 21 to 84 and of 437 to 500, in one process",
      `${first.toFixed(0)} ms`,
      `${last.toFixed(0)} ms`,
      ratio(last / first),
    ],
  ]);
}

export const benchmark: Benchmark = async (folder) => {
  benchBackfill(folder);
  await benchDrops(folder);
};
