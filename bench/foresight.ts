// Whether clusters found in one week of the Bitbrains trace say anything about the week after.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { query, run } from "../cli/library.ts";
import { HOUR, WEEK } from "../shared/core/duration.ts";
import { squaredDistance } from "../shared/math/matrix.ts";
import { indices, median, sum } from "../shared/math/statistics.ts";
import { moments, zNormalize } from "../shared/math/vectors.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";

const FIRST_WEEK = Date.UTC(2013, 7, 5);

export interface Foresight {
  readonly k: number;
  /** On log(1 + CPU) of every hour. */
  readonly load: number;
  /** On the z-normalised weekday curve, for the VMs that have a real one. */
  readonly rhythm: number;
}

interface Labelled {
  readonly cluster: unknown;
  readonly values: Float64Array;
}

/** 1 less the squared error of predicting each row by the other rows of its cluster, over that of the overall mean. */
export function explainedByPeers(rows: readonly Labelled[]): number {
  const totalOf = (some: readonly Labelled[]): Float64Array =>
    some[0].values.map((_, i) => sum(some.map(({ values }) => values[i])));
  const overall = totalOf(rows).map((total) => total / rows.length);
  const errors = [...new Set(rows.map(({ cluster }) => cluster))].flatMap((cluster) => {
    const members = rows.filter((row) => row.cluster === cluster);
    const total = totalOf(members);
    return members.map(({ values }) =>
      squaredDistance(
        values,
        members.length > 1 ? total.map((all, i) => (all - values[i]) / (members.length - 1)) : overall,
      ),
    );
  });
  return 1 - sum(errors) / sum(rows.map(({ values }) => squaredDistance(values, overall)));
}

/** A real curve has a range of 3 points, and 30% of the variance of the five days. */
function weekdayCurve({ cluster, values }: Labelled): Labelled[] {
  const curve = Float64Array.from(indices(24), (hour) => median(indices(5).map((day) => values[24 * day + hour])));
  const variance = (some: Float64Array): number => (moments(some).stddev ** 2 * (some.length - 1)) / some.length;
  const isReal =
    Math.max(...curve) - Math.min(...curve) >= 3 && variance(curve) >= 0.3 * variance(values.subarray(0, 120));
  return isReal ? [{ cluster, values: zNormalize(curve) }] : [];
}

/** A row of hourly values for each VM. */
function readWeek(data: string, isSecond: boolean): Map<string, Float64Array> {
  const linesOf = (file: string): string[][] =>
    gunzipSync(readFileSync(join(data, "bitbrains", file)))
      .toString()
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(",", 169));
  if (isSecond)
    return new Map(linesOf("next_week_cpu.csv.gz").map(([vm, ...hours]) => [vm, Float64Array.from(hours, Number)]));
  const sums = new Map<string, { totals: Float64Array; counts: Float64Array }>();
  for (const [vm, seconds, cpu] of linesOf("week.csv.gz")) {
    const own = sums.get(vm) ?? { totals: new Float64Array(168), counts: new Float64Array(168) };
    const hour = Math.floor((1000 * Number(seconds) - FIRST_WEEK) / HOUR);
    own.totals[hour] += Number(cpu);
    own.counts[hour]++;
    sums.set(vm, own);
  }
  return new Map(
    Array.from(sums, ([vm, { totals, counts }]) => [
      vm,
      interpolated(totals.map((total, hour) => total / counts[hour])),
    ]),
  );
}

function interpolated(values: Float64Array): Float64Array {
  const known = indices(values.length).filter((i) => !Number.isNaN(values[i]));
  return values.map((_, i) => {
    const [before, after] = [
      known.findLast((at) => at <= i) ?? known[0],
      known.find((at) => at >= i) ?? known[known.length - 1],
    ];
    return before === after
      ? values[before]
      : values[before] + ((values[after] - values[before]) * (i - before)) / (after - before);
  });
}

/** The mean over the seeds. With `isSwapped`, the second week is clustered and the first predicted. */
export function foresight(data: string, seeds: readonly number[], isSwapped = false): Promise<Foresight> {
  return withTemporaryFolder(async (folder) => {
    const input = isSwapped ? join(folder, "week.csv") : join(data, "bitbrains/week.csv.gz");
    if (isSwapped) {
      const lines = [...readWeek(data, true)].flatMap(([vm, hours]) =>
        Array.from(hours, (cpu, hour) => `${vm},${(FIRST_WEEK + WEEK + hour * HOUR) / 1000},${cpu}\n`),
      );
      writeFileSync(input, `vm,timestamp,cpu_pct\n${lines.join("")}`);
    }
    const predicted = readWeek(data, !isSwapped);
    const scores: Foresight[] = [];
    for (const seed of seeds) {
      const store = join(folder, `store-${seed}`);
      const { k } = await run(input, { value: ["cpu_pct"], detect: "none", seed, store });
      const assigned = await query("SELECT series_id, cluster FROM assignments", { store });
      const clusters = new Map(assigned.map((row) => [row.series_id, row.cluster]));
      const rows = Array.from(predicted, ([vm, values]) => ({ cluster: clusters.get(vm) ?? vm, values }));
      const load = explainedByPeers(rows.map(({ cluster, values }) => ({ cluster, values: values.map(Math.log1p) })));
      scores.push({ k, load, rhythm: explainedByPeers(rows.flatMap(weekdayCurve)) });
    }
    const meanOf = (name: keyof Foresight): number => sum(scores.map((score) => score[name])) / scores.length;
    return { k: meanOf("k"), load: meanOf("load"), rhythm: meanOf("rhythm") };
  });
}
