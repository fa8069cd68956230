import type { Matrix } from "../../math/matrix.ts";
import { type Distance, type DistanceIndex, indexOfLeast } from "./distance.ts";
import { kernel } from "./kernel/elastic.wasm.ts";

const LANES = 8;

/** DTW or MSM within a band. The Euclidean distance is DTW with no room to warp. */
export function elasticIndex({ kind, tracks, band }: Distance, { rows, columns, data }: Matrix): DistanceIndex {
  const padded = Math.ceil(rows / LANES) * LANES;
  const { call, arrays } = kernel.instantiate({
    series: [Float32Array, columns],
    panels: [Float32Array, padded * columns],
    row: [Float32Array, (columns / tracks + 1) * LANES],
    costs: [Float32Array, padded],
  });
  const { series, panels, costs } = arrays;
  call.bind(columns / tracks, tracks, band, arrays.row.byteOffset);
  for (let other = 0; other < padded; other++) {
    // Spare lanes repeat the last row, so that they never keep a panel from being abandoned.
    const [from, lane] = [Math.min(other, rows - 1) * columns, other % LANES];
    for (let i = 0; i < columns; i++) panels[(other - lane) * columns + i * LANES + lane] = data[from + i];
  }

  const distances = new Float64Array(rows);
  const distanceOf = kind === "msm" ? Number : Math.sqrt;
  const measurePanel = (first: number, cutoff: number): void =>
    call.measure(
      kind === "msm",
      series.byteOffset,
      panels.byteOffset + 4 * first * columns,
      cutoff,
      costs.byteOffset + 4 * first,
    );

  return {
    distances(vector, count = rows) {
      series.set(vector);
      for (let first = 0; first < count; first += LANES) measurePanel(first, Number.POSITIVE_INFINITY);
      for (let other = 0; other < count; other++) distances[other] = distanceOf(costs[other]);
      return distances.subarray(0, count);
    },
    nearest(vector) {
      series.set(vector);
      let cutoff = Number.POSITIVE_INFINITY;
      for (let first = 0; first < rows; first += LANES) {
        measurePanel(first, cutoff);
        for (let lane = 0; lane < LANES; lane++) cutoff = Math.min(cutoff, costs[first + lane]);
      }
      return { index: indexOfLeast(costs), distance: distanceOf(cutoff) };
    },
  };
}
