import type { Matrix } from "../../math/matrix.ts";
import type { Distance, DistanceIndex } from "./distance.ts";
import { kernel } from "./kernel/elastic.wasm.ts";

const LANES = 8;

/** DTW or MSM within a band. The Euclidean distance is DTW with no room to warp. */
export function elasticIndex({ kind, tracks, band }: Distance, { rows, columns, data }: Matrix): DistanceIndex {
  const padded = Math.ceil(rows / LANES) * LANES;
  const { call, arrays } = kernel.instantiate({
    vector: [Float32Array, columns],
    panels: [Float32Array, padded * columns],
    row: [Float32Array, (columns / tracks + 1) * LANES],
    costs: [Float32Array, padded],
  });
  const { panels, costs } = arrays;
  [call.length.value, call.tracks.value, call.band.value] = [columns / tracks, tracks, band];
  for (let other = 0; other < padded; other++) {
    // Spare lanes repeat the last row, so that they never keep a panel from being abandoned.
    const [from, lane] = [Math.min(other, rows - 1) * columns, other % LANES];
    for (let i = 0; i < columns; i++) panels[(other - lane) * columns + i * LANES + lane] = data[from + i];
  }

  const distances = new Float64Array(rows);
  return (vector, count = rows, onlyLeast = false) => {
    arrays.vector.set(vector);
    call.measure(kind === "msm", count, onlyLeast);
    for (let other = 0; other < count; other++)
      distances[other] = kind === "msm" ? costs[other] : Math.sqrt(costs[other]);
    return distances.subarray(0, count);
  };
}
