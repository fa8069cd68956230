import type { Row } from "../../../tables/table.ts";
import { histogram, percentile } from "../statistics/distribution.ts";
import { meanAndVariance } from "../statistics/exact.ts";
import type { Point } from "../statistics/points.ts";
import type { SeriesName } from "../statistics/series.ts";
import type { Revised } from "../statistics/update.ts";
import type { windows } from "../tables.ts";

type WindowRow = Row<typeof windows> & Omit<Point, "start" | "score">;

export function windowRow({ id, dimensionHash }: SeriesName, { start, end, distribution }: Revised): WindowRow {
  const { count, min, max, sum, squares } = distribution;
  const { mean, variance } = meanAndVariance(count, sum, squares);
  return {
    series_id: id,
    dimension_hash: dimensionHash,
    window_start: start,
    window_end: end,
    samples: count,
    min,
    p25: percentile(distribution, 25),
    p50: percentile(distribution, 50),
    p75: percentile(distribution, 75),
    p90: percentile(distribution, 90),
    p95: percentile(distribution, 95),
    p99: percentile(distribution, 99),
    max,
    mean,
    stddev: Math.sqrt(variance),
    variance,
    histogram: JSON.stringify(histogram(distribution)),
  };
}
