import { doubles } from "../../../math/pooled.ts";
import { firstAtLeast, indices } from "../../../math/statistics.ts";
import type { Anomaly } from "../statistics/anomaly.ts";
import type { Judged } from "../statistics/departures.ts";
import { expectedHad } from "../statistics/expectation.ts";

const CHART_POINTS = 160;
const LEAST_MARGIN = 48;

/**
 * The series around an anomaly: its times, then the observed values, then the expected ones. Where it must be thinned,
 * it keeps the points farthest from what was expected.
 */
export function curvesAround(series: Judged, { start, end, kind }: Anomaly): Float64Array {
  const { times, values, residuals } = series;
  const first = firstAtLeast(times, start);
  const last = Math.max(first, firstAtLeast(times, end));
  const margin = Math.max(LEAST_MARGIN, 2 * (last - first), (end - start) / series.step);
  const [from, to] = [Math.max(0, Math.floor(first - margin)), Math.min(times.length, Math.ceil(last + margin + 1))];
  const stride = Math.ceil((to - from) / CHART_POINTS);
  const count = Math.ceil((to - from) / stride);
  const curves = doubles(3 * count);
  for (let row = 0, block = from; block < to; row++, block += stride) {
    let shown = block;
    for (let i = block + 1; i < Math.min(to, block + stride); i++)
      if (Math.abs(residuals[i]) > Math.abs(residuals[shown])) shown = i;
    curves[row] = times[shown];
    curves[count + row] = values[shown];
    curves[2 * count + row] = expectedHad(series, shown > first && shown <= last ? first : shown, shown);
  }
  if (kind !== "silent" && kind !== "stuck") return curves;
  return withOutage(curves, [start + 1, end], kind === "stuck" ? values[first] : Number.NaN);
}

/** The series has no points within an outage, or had them taken out, so its two ends are added. */
function withOutage(curves: Float64Array, ends: readonly number[], value: number): Float64Array {
  const count = curves.length / 3;
  const rows = [
    ...indices(count).map((i) => [curves[i], curves[count + i], curves[2 * count + i]]),
    ...ends.map((time) => [time, value, Number.NaN]),
  ].sort((a, b) => a[0] - b[0]);
  return new Float64Array(indices(3).flatMap((column) => rows.map((row) => row[column])));
}
