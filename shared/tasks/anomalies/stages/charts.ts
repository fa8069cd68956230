import type { Anomaly } from "../../../analysis/detection/anomaly.ts";
import type { Detection } from "../../../analysis/detection/detector.ts";
import { expectedAtLevel } from "../../../analysis/normal/normal.ts";
import { firstAtLeast } from "../../../math/statistics.ts";
import { extremePlaces } from "../../../math/thinning.ts";
import type { Curves } from "../result.ts";

const STRETCHES = 80;
const LEAST_MARGIN = 48;

/** The series around an anomaly. */
export function curvesAround({ normal, byPeers }: Detection, anomaly: Anomaly): Curves {
  const { start, end, step, kind, formerLevel } = anomaly;
  const model = (anomaly.strays && byPeers) || normal;
  const { clock, values } = model;
  const first = firstAtLeast(clock.times, start);
  const last = Math.max(first, firstAtLeast(clock.times, end));
  const margin = Math.ceil(Math.max(LEAST_MARGIN, 2 * (last - first), (end - start) / step));
  const [from, to] = [Math.max(0, first - margin), Math.min(values.length, last + margin + 1)];
  const expectedAt = (i: number): number => {
    if (formerLevel === undefined || i < first || i > last) return model.expected[i];
    return expectedAtLevel(model, i, formerLevel);
  };
  const kept = extremePlaces(clock.times.subarray(from, to), [values.subarray(from, to)], STRETCHES);
  // The point that the anomaly quotes need not be an extreme, as when a night is as busy as the day.
  const quoted = from + values.subarray(from, to).indexOf(anomaly.observed, first - from);
  const places = [...new Set(kept.map((at) => from + at)).add(Math.max(from, quoted))].sort((a, b) => a - b);
  // The model has no points within an outage, so its two ends are added.
  const ends = kind === "silent" || kind === "stuck" ? [start + 1, end] : [];
  const within = ends.length > 0 ? places.filter((i) => clock.times[i] <= start).length : 0;
  return {
    times: new Float64Array(places.map((i) => clock.times[i]).toSpliced(within, 0, ...ends)),
    observed: new Float64Array(places.map((i) => values[i]).toSpliced(within, 0, ...ends.map(() => anomaly.observed))),
    expected: new Float64Array(places.map(expectedAt).toSpliced(within, 0, ...ends.map(() => Number.NaN))),
  };
}
