import { doubles } from "../../../math/pooled.ts";
import { firstAtLeast } from "../../../math/statistics.ts";
import type { Anomaly } from "../statistics/anomaly.ts";
import type { Judged } from "../statistics/departures.ts";
import { expectedHad } from "../statistics/expectation.ts";
import type { Curves } from "./slots.ts";

const CHART_POINTS = 160;
const LEAST_MARGIN = 48;

/** The series around an anomaly. Where it must be thinned, it keeps the points farthest from what was expected. */
export function curvesAround(series: Judged, { start, end, kind }: Anomaly): Curves {
  const { times, values, residuals } = series;
  const first = firstAtLeast(times, start);
  const last = Math.max(first, firstAtLeast(times, end));
  const margin = Math.max(LEAST_MARGIN, 2 * (last - first), (end - start) / series.step);
  const [from, to] = [Math.max(0, Math.floor(first - margin)), Math.min(times.length, Math.ceil(last + margin + 1))];
  const stride = Math.ceil((to - from) / CHART_POINTS);
  const count = Math.ceil((to - from) / stride);
  const all = doubles(3 * count);
  const curves = {
    times: all.subarray(0, count),
    observed: all.subarray(count, 2 * count),
    expected: all.subarray(2 * count),
  };
  for (let row = 0, block = from; block < to; row++, block += stride) {
    let shown = block;
    for (let i = block + 1; i < Math.min(to, block + stride); i++)
      if (Math.abs(residuals[i]) > Math.abs(residuals[shown])) shown = i;
    curves.times[row] = times[shown];
    curves.observed[row] = values[shown];
    curves.expected[row] = expectedHad(series, shown > first && shown <= last ? first : shown, shown);
  }
  if (kind !== "silent" && kind !== "stuck") return curves;
  return withOutage(curves, [start + 1, end], kind === "stuck" ? values[first] : Number.NaN);
}

/** The series has no points within an outage, or had them taken out, so its two ends are added. */
function withOutage({ times, observed, expected }: Curves, ends: readonly number[], value: number): Curves {
  const rows = [
    ...Array.from(times, (time, i) => [time, observed[i], expected[i]]),
    ...ends.map((time) => [time, value, Number.NaN]),
  ].sort((a, b) => a[0] - b[0]);
  const column = (i: number): Float64Array => Float64Array.from(rows, (row) => row[i]);
  return { times: column(0), observed: column(1), expected: column(2) };
}
