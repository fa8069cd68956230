// Whether clusters found in one week of the Bitbrains trace say anything about the week after.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { query, type RunOptions, run } from "../cli/library.ts";
import { squaredDistance } from "../shared/math/matrix.ts";
import { indices, median, sum } from "../shared/math/statistics.ts";
import { moments, zNormalize } from "../shared/math/vectors.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";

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

export function foresight(data: string, settings: RunOptions = {}): Promise<Foresight> {
  return withTemporaryFolder(async (store) => {
    const { k } = await run(join(data, "bitbrains/week.csv.gz"), {
      value: ["cpu_pct"],
      detect: "none",
      ...settings,
      store,
    });
    const assigned = await query("SELECT series_id, cluster FROM assignments", { store });
    const clusters = new Map(assigned.map((row) => [row.series_id, row.cluster]));
    const lines = gunzipSync(readFileSync(join(data, "bitbrains/next_week_cpu.csv.gz")))
      .toString()
      .trim()
      .split("\n");
    const rows = lines.slice(1).map((line) => {
      const [vm, ...hours] = line.split(",");
      return { cluster: clusters.get(vm) ?? vm, values: Float64Array.from(hours, Number) };
    });
    const load = explainedByPeers(rows.map(({ cluster, values }) => ({ cluster, values: values.map(Math.log1p) })));
    return { k, load, rhythm: explainedByPeers(rows.flatMap(weekdayCurve)) };
  });
}
