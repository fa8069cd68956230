import { fromRows } from "../../math/matrix.ts";
import { seededRandom } from "../../math/random.ts";
import { type FeatureKind, numberedNames } from "../kind.ts";
import { type Axes, fitAxes } from "./axes.ts";
import { drawFilters, type Filters, pooler } from "./filters.ts";
import { attractor, directionsOf, fitLandmarks, type Landmarks, toUnitLength } from "./neighbours.ts";
import { multiplier, WIDTH } from "./products.ts";

interface PatternState {
  readonly filters: Filters;
  readonly axes: Axes;
  readonly landmarks: Landmarks | null;
}

/**
 * Which motifs a series holds, at every scale and almost wherever they lie. As in R-Clustering (Marco-Blanco and
 * Cuevas), random filters are pooled and reduced to principal components. A series is then taken as a direction in
 * that space, and drawn towards its neighbours in the sample, which opens the gaps between groups.
 */
export const pattern: FeatureKind<PatternState> = {
  fit(sample, { seed }) {
    const random = seededRandom(seed, "pattern");
    const filters = drawFilters(sample, random);
    const pool = pooler(filters);
    const { axes, points } = fitAxes(fromRows(sample.series.map((series) => pool(series).slice())), random);
    return { filters, axes, landmarks: fitLandmarks(directionsOf(points)) };
  },
  names: () => numberedNames("pattern", WIDTH),
  extractor({ filters, axes: { means, weights, origin }, landmarks }) {
    const [pool, project, attract] = [pooler(filters), multiplier(weights), landmarks && attractor(landmarks)];
    return (series, out) => {
      const pooled = pool(series);
      for (let i = 0; i < pooled.length; i++) pooled[i] -= means[i];
      const point = project(pooled);
      for (let i = 0; i < WIDTH; i++) point[i] -= origin[i];
      toUnitLength(point);
      if (attract) attract(point, out);
      else out.set(point);
    };
  },
};
