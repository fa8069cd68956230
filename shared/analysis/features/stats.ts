import { quantileOfSorted } from "../../math/statistics.ts";
import { moments } from "../../math/vectors.ts";
import type { FeatureKind } from "./kind.ts";

const IN_UNITS = ["mean", "stddev", "min", "p25", "median", "p75", "max"];
const UNITLESS = ["skewness", "kurtosis", "trend", "autocorrelation", "crossings"];

function describe(series: Float64Array): number[] {
  const { mean, stddev, min, max } = moments(series);
  const sorted = series.slice().sort();
  const levels = [mean, stddev, min, ...[0.25, 0.5, 0.75].map((share) => quantileOfSorted(sorted, share)), max];
  if (stddev === 0) return [...levels, ...UNITLESS.map(() => 0)];
  let [cubes, fourths, trend, lagged, crossings, previous] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < series.length; i++) {
    const z = (series[i] - mean) / stddev;
    cubes += z * z * z;
    fourths += z * z * z * z;
    trend += z * (i / (series.length - 1) - 0.5);
    lagged += z * previous;
    crossings += +(z * previous < 0);
    previous = z;
  }
  return [...levels, ...[cubes, fourths, trend, lagged, crossings].map((total) => total / series.length)];
}

/** Summary statistics, each in units of its own spread over the sample so that none drowns the rest. */
export const stats: FeatureKind<{ readonly centres: number[]; readonly factors: number[] }> = {
  fit({ series }) {
    const rows = series.map(describe);
    const size = rows.reduce((largest, [mean, stddev]) => Math.max(largest, Math.abs(mean) + stddev), 0);
    const spreads = rows[0].map((_, i) => moments(Float64Array.from(rows, (row) => row[i])));
    // The means of z-normalised series differ by rounding alone, which must not be blown up into a feature.
    const factors = spreads.map(({ stddev }, i) =>
      stddev > 1e-12 * (i < IN_UNITS.length ? size : 1) ? 1 / stddev : 0,
    );
    return { centres: spreads.map(({ mean }) => mean), factors };
  },
  names: () => [...IN_UNITS, ...UNITLESS],
  extractor:
    ({ centres, factors }) =>
    (series, out) =>
      out.set(describe(series).map((value, i) => (value - centres[i]) * factors[i])),
};
