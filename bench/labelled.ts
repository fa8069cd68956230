import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { query, type RunOptions, run } from "../cli/library.ts";
import { sum } from "../shared/math/statistics.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";

/** A set of the UCR archive. */
export interface LabelledSet {
  readonly name: string;
  readonly k: number;
  /** The series, with the label column removed. */
  readonly file: string;
  readonly labels: ReadonlyMap<string, string>;
  /** Adjusted Rand indices by column of published_ari.csv, where there is one. */
  readonly published: Readonly<Record<string, number | undefined>>;
}

const cellsOf = (text: string): string[][] =>
  text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));

/** Reads the sets in `data`/ucr, and writes their unlabelled copies to `folder`. */
export function prepareSets(data: string, folder: string): LabelledSet[] {
  const [header, ...rows] = cellsOf(readFileSync(join(data, "ucr/published_ari.csv"), "utf8"));
  return rows.map((row) => {
    const [name, file] = [row[0], join(folder, `${row[0]}.csv`)];
    const lines = cellsOf(gunzipSync(readFileSync(join(data, `ucr/${name}.csv.gz`))).toString());
    writeFileSync(file, lines.map((cells) => `${cells.toSpliced(1, 1)}\n`).join(""));
    const published = Object.fromEntries(header.map((column, i) => [column, row[i] ? Number(row[i]) : undefined]));
    const labels = new Map(lines.slice(1).map(([id, label]) => [id, label]));
    return { name, k: Number(published.k), file, labels, published };
  });
}

/** How well two labellings agree (Hubert and Arabie): 1 if they are the same, and about 0 by chance. */
export function adjustedRandIndex(a: readonly unknown[], b: readonly unknown[]): number {
  const pairsWithin = (labels: readonly unknown[]): number => {
    const sizes = new Map<unknown, number>();
    for (const label of labels) sizes.set(label, (sizes.get(label) ?? 0) + 1);
    return sum([...sizes.values()].map((size) => (size * (size - 1)) / 2));
  };
  const [inA, inB, inBoth] = [a, b, a.map((label, i) => JSON.stringify([label, b[i]]))].map(pairsWithin);
  const chance = (inA * inB) / ((a.length * (a.length - 1)) / 2);
  return (inBoth - chance) / ((inA + inB) / 2 - chance);
}

export interface Score {
  readonly index: number;
  /** Processor time of the run, from the file to the stored tables and report. */
  readonly seconds: number;
}

/** Runs the product on a set, in a store of its own, and scores the assignments that it stored. */
export function score({ file, labels }: LabelledSet, settings: RunOptions): Promise<Score> {
  return withTemporaryFolder(async (store) => {
    const before = process.cpuUsage();
    await run(file, { ...settings, store, workers: 1 });
    const { user, system } = process.cpuUsage(before);
    const rows = await query("SELECT series_id, cluster FROM assignments", { store });
    if (rows.length !== labels.size)
      throw new Error(`${rows.length} of the ${labels.size} series of ${file} got a cluster.`);
    const [found, expected] = [rows.map((row) => row.cluster), rows.map((row) => labels.get(String(row.series_id)))];
    return { index: adjustedRandIndex(found, expected), seconds: (user + system) / 1e6 };
  });
}
