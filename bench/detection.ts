// How well anomalies and incidents match labelled ones, and how many are listed where there are none.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { query, run } from "../cli/library.ts";
import { DAY, HOUR, MINUTE } from "../shared/core/duration.ts";
import { indices } from "../shared/math/statistics.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";
import { averagePrecision, blame, type Find, f1, type Labels, type Trial } from "./detection-measures.ts";
import { printTable } from "./measure.ts";
import { NOISES, ordinaryFleet } from "./ordinary-fleets.ts";
import { judge, MIXES, routineCsv, routineFleet } from "./routines.ts";
import { faultsOf, type Listed, SITUATIONS, situationCsv } from "./situations.ts";

interface LabelsAsStored {
  readonly windows: readonly [string, string][];
  readonly scored_from: string;
  readonly faults: readonly [string, string, string[]][];
}

const instantOf = (text: string): number => Date.parse(`${text.replace(" ", "T")}Z`);

export function readLabels(folder: string): { file: string; labels: Labels }[] {
  const stored: Record<string, LabelsAsStored> = JSON.parse(readFileSync(join(folder, "labels.json"), "utf8"));
  return Object.entries(stored).map(([name, { windows, scored_from, faults }]) => {
    const file = join(folder, `${name}.csv.gz`);
    const labels: Labels = {
      windows: windows.map(([from, to]) => [instantOf(from), instantOf(to)]),
      scoredFrom: instantOf(scored_from),
      faults: faults.map(([from, to, culprits]) => [instantOf(from), instantOf(to), culprits]),
      seriesIds: gunzipSync(readFileSync(file)).toString().split("\n", 1)[0].trim().split(",").slice(1),
    };
    return { file, labels };
  });
}

type Finds = Record<"anomalies" | "incidents", Find[]>;

/** Runs the product on a file, in a store of its own, and reads back both tables. */
export function findIn(file: string, minScore?: number): Promise<Finds> {
  return withTemporaryFolder(async (store) => {
    await run(file, { store, workers: 1, minScore });
    const read = async (columns: string): Promise<Find[]> =>
      (await query(`SELECT epoch_ms(start_time) AS first, epoch_ms(end_time) AS last, score${columns}`, { store })).map(
        (row) => ({
          start: Number(row.first),
          end: Number(row.last),
          score: Number(row.score),
          seriesId: String(row.series_id),
        }),
      );
    return { anomalies: await read(", series_id FROM anomalies"), incidents: await read(" FROM incidents") };
  });
}

/** The method is tuned on every second file, from the first on. Each look at the others makes them a less fair test. */
export function filesOf(data: string, set: string, withHeldOut: boolean): ReturnType<typeof readLabels> {
  return readLabels(join(data, "labelled", set)).filter((_, i) => withHeldOut || i % 2 === 0);
}

/** With the held-out files, the benchmark fails if a set's average precision falls below its floor. */
export const SETS: readonly { set: string; table: keyof Finds; floor: number }[] = [
  { set: "microsoft", table: "anomalies", floor: 0.64 },
  { set: "nab", table: "anomalies", floor: 0.62 },
  { set: "asd", table: "incidents", floor: 0.78 },
  { set: "smd", table: "incidents", floor: 0.76 },
];

/** Of the files that were tuned on, and of the others. */
const halvesOf = (trials: readonly Trial[]): string =>
  [0, 1].map((half) => averagePrecision(trials.filter((_, i) => i % 2 === half)).toFixed(2)).join(", ");

async function labelledRow(
  data: string,
  { set, table, floor }: (typeof SETS)[number],
  withHeldOut: boolean,
): Promise<string[]> {
  const files: { labels: Labels; all: Finds; listed: Finds }[] = [];
  for (const { file, labels } of filesOf(data, set, withHeldOut))
    files.push({ labels, all: await findIn(file, 0), listed: await findIn(file) });
  const trials = (which: "all" | "listed", of: keyof Finds): Trial[] =>
    files.map((file) => ({ labels: file.labels, finds: file[which][of] }));

  const precision = averagePrecision(trials("all", table));
  const falls = withHeldOut && precision < floor;
  if (falls) process.exitCode = 1;
  return [
    set,
    precision.toFixed(3) + (falls ? `, below its floor of ${floor}` : ""),
    withHeldOut ? halvesOf(trials("all", table)) : "",
    f1(trials("listed", table)).toFixed(3),
    table === "incidents" ? blame(trials("all", "anomalies")).toFixed(3) : "",
  ];
}

/** As a daily job sees it: each scored day is judged by a run that ends with that day. */
async function replayedRow(data: string, set: string, withHeldOut: boolean): Promise<string[]> {
  const trials: Trial[] = [];
  for (const { file, labels } of filesOf(data, set, withHeldOut)) {
    const [header, ...rows] = gunzipSync(readFileSync(file)).toString().trim().split("\n");
    const times = rows.map((row) => instantOf(row.slice(0, row.indexOf(","))));
    const finds: Find[] = [];
    for (let day = labels.scoredFrom; day <= times[times.length - 1]; day += DAY) {
      const { incidents } = await withTemporaryFolder((folder) => {
        writeFileSync(join(folder, "past.csv"), [header, ...rows.filter((_, i) => times[i] < day + DAY)].join("\n"));
        return findIn(join(folder, "past.csv"), 0);
      });
      finds.push(...incidents.filter(({ start }) => start >= day));
    }
    trials.push({ labels, finds });
  }
  const listed = trials.map(({ labels, finds }) => ({ labels, finds: finds.filter(({ score }) => score >= 5) }));
  return [
    `${set}, a day at a time`,
    averagePrecision(trials).toFixed(3),
    withHeldOut ? halvesOf(trials) : "",
    f1(listed).toFixed(3),
    "",
  ];
}

/** What a run with no flags lists in a generated CSV. */
function listedIn(content: string): Promise<Listed[]> {
  return withTemporaryFolder(async (folder) => {
    const [file, store] = [join(folder, "fleet.csv"), join(folder, "store")];
    writeFileSync(file, content);
    await run(file, { store, workers: 1 });
    const rows = await query("SELECT series_id, kind, epoch_ms(start_time) AS first, incident FROM anomalies", {
      store,
    });
    return rows.map((row) => ({
      seriesId: String(row.series_id),
      kind: String(row.kind),
      start: Number(row.first),
      incident: Number(row.incident),
    }));
  });
}

export const PLANTED_COLUMNS = ["planted among routines: found", "false a fleet", "situations right"];

export async function plantedCells(seeds: readonly number[]): Promise<string[]> {
  let [planted, missed, falseAlarms, right] = [0, 0, 0, 0];
  for (const seed of seeds) {
    for (const fleet of MIXES.map((mix) => routineFleet(mix, seed))) {
      const verdict = judge(fleet, await listedIn(routineCsv(fleet)));
      planted += fleet.planted.length;
      missed += verdict.missed.length;
      falseAlarms += verdict.falseAlarms.length;
    }
    for (const situation of Object.values(SITUATIONS))
      right += Number(faultsOf(situation, await listedIn(situationCsv(situation, seed))).length === 0);
  }
  return [
    (1 - missed / planted).toFixed(3),
    (falseAlarms / (seeds.length * MIXES.length)).toFixed(2),
    `${right} of ${seeds.length * Object.keys(SITUATIONS).length}`,
  ];
}

const FLEETS = [
  { hosts: 200, days: 14, step: HOUR },
  { hosts: 50, days: 28, step: 5 * MINUTE },
  { hosts: 300, days: 7, step: 15 * MINUTE },
];

async function falseAlarmRow(noise: string): Promise<string[]> {
  const cells = [noise];
  for (const size of FLEETS) {
    const { anomalies } = await withTemporaryFolder((store) => {
      writeFileSync(join(store, "fleet.csv"), ordinaryFleet(noise, size));
      return run(join(store, "fleet.csv"), { store: join(store, "store"), workers: 1 });
    });
    cells.push(((100 * anomalies) / ((size.hosts * size.days) / 7)).toFixed(2));
  }
  return cells;
}

export async function printDetectionAccuracy(data: string, withHeldOut: boolean): Promise<void> {
  const labelled = [["set", "average precision", "tuned on, held out", "F1 at the defaults", "blame"]];
  for (const set of SETS) labelled.push(await labelledRow(data, set, withHeldOut));
  labelled.push(await replayedRow(data, "asd", withHeldOut));
  printTable("Anomalies (microsoft, nab) and incidents (asd, smd) against their labels", labelled);
  printTable("Generated fleets, five seeds", [PLANTED_COLUMNS, await plantedCells(indices(5).map((i) => 101 + i))]);
  const rows = [["noise", ...FLEETS.map(({ hosts, days, step }) => `${hosts} × ${days}d at ${step / MINUTE}m`)]];
  for (const noise of Object.keys(NOISES)) rows.push(await falseAlarmRow(noise));
  printTable("False anomalies in 100 series-weeks of generated ordinary fleets", rows);
}
