import { matrix, rowOf, toUnitLength } from "../../../math/matrix.ts";
import { seededRandom } from "../../../math/random.ts";
import { segmentMeans, sum } from "../../../math/statistics.ts";
import { fitSharedScaler } from "../../clustering/scaler.ts";
import { type FeatureKind, numberedNames } from "../kind.ts";
import { type Axes, fitAxes } from "./axes.ts";
import { drawFilters, type Filters, pooler } from "./filters.ts";
import { attractor, directionsOf, fitLandmarks, type Landmarks } from "./neighbours.ts";
import { multiplier, WIDTH } from "./products.ts";

/** What makes an outline's values about 1 in size, as float32 needs. */
interface Units {
  readonly level: number;
  readonly size: number;
}

interface PatternState {
  readonly filters: Filters;
  readonly units: Units;
  readonly axes: Axes;
  readonly landmarks: Landmarks | null;
}

/** Filters hardly see when things happen, so the series' outline, in this many segments, is measured too. */
const SEGMENTS = 32;
/** The outline's deviation against the filters': it decides only where they find little difference. */
const OUTLINE_WEIGHT = 0.3;
/** In `Units`: a variance that is only rounding, and a value whose square float32 can still sum. */
const [ROUNDING, WILDEST] = [1e-12, 1e15];

/** Gives the filters' counts and then the outline, valid until the next call. */
function measurer(filters: Filters, { level, size }: Units): (series: Float64Array) => Float32Array {
  const [pool, outline] = [pooler(filters), new Float64Array(SEGMENTS)];
  const first = filters.biases.length;
  const measures = new Float32Array(first + SEGMENTS);
  return (series) => {
    measures.set(pool(series));
    segmentMeans(series, outline);
    for (let i = 0; i < SEGMENTS; i++)
      measures[first + i] = Math.max(-WILDEST, Math.min(WILDEST, (outline[i] - level) / size));
    return measures;
  };
}

/** Each filter counts the same, while the outline is scaled as a whole so that its quiet parts stay quiet. */
function factorsOf(variances: Float64Array): Float64Array {
  const first = variances.length - SEGMENTS;
  const spread = sum(variances.subarray(first));
  const outline = spread > ROUNDING ? OUTLINE_WEIGHT * Math.sqrt(first / spread) : 0;
  return variances.map((variance, i) => (i >= first ? outline : variance && 1 / Math.sqrt(variance)));
}

/**
 * Which motifs a series holds, at every scale and almost wherever they lie. As in R-Clustering (Marco-Blanco and
 * Cuevas), random filters are pooled and reduced to principal components. A series is then taken as a direction in
 * that space, and drawn towards its neighbours in the sample, which opens the gaps between groups.
 */
export const pattern: FeatureKind<PatternState> = {
  fit(sample, settings) {
    const random = seededRandom(settings.seed, "pattern");
    const filters = drawFilters(sample, random);
    const { centre, scale } = fitSharedScaler(sample.series, settings);
    const units = { level: centre[0], size: scale };
    const measure = measurer(filters, units);
    const measures = matrix(sample.series.length, filters.biases.length + SEGMENTS);
    for (const [row, series] of sample.series.entries()) rowOf(measures, row).set(measure(series));
    const { axes, points } = fitAxes(measures, factorsOf, random);
    return { filters, units, axes, landmarks: fitLandmarks(directionsOf(points)) };
  },
  names: () => numberedNames("pattern", WIDTH),
  extractor({ filters, units, axes: { means, weights, origin }, landmarks }) {
    const [measure, project, attract] = [
      measurer(filters, units),
      multiplier(means, weights, origin),
      landmarks && attractor(landmarks),
    ];
    return (series, out) => {
      const point = project(measure(series));
      toUnitLength(point);
      if (attract) attract(point, out);
      else out.set(point);
    };
  },
};
