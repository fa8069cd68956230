import { type Classified, type Classifier, classify } from "../../../analysis/clustering/classify.ts";
import { membersOf } from "../../../analysis/clustering/silhouette.ts";
import { dot, type Matrix, pickRows, rowOf } from "../../../math/matrix.ts";
import { indices, median, quantile, sum } from "../../../math/statistics.ts";
import { meanCurve } from "./curves.ts";

/** A score above this marks an outlier. */
export const OUTLIER_THRESHOLD = 4;

/** How far a cluster's members usually lie from its centre. */
interface Spread {
  readonly median: number;
  readonly deviation: number;
}

/** What is normal in one cluster. */
export interface OutlierBaseline {
  /** Too small to set a norm of its own: its members are held against the nearest cluster that does. */
  readonly rare: boolean;
  readonly features: Spread;
  /** The same for each of the departures from the mean curve, since features are blind to some of them. */
  readonly curves?: { readonly centre: Float32Array; readonly spreads: readonly Spread[] };
}

/** With fewer members, a small spread may be luck. */
const ENOUGH_MEMBERS = 10;
/** The least deviations: of the features, of a curve as a whole, and of its farthest point. Curves are in z-scores. */
const MATERIAL = { features: 0.12, curve: 0.12, point: 1 };

/** From a random sample. `sizes` are those of the whole clusters, and `width` is that of a vector.
 * With `isAbsolute`, distances have a meaning of their own, and only one that matters can make an outlier. */
export function fitBaselines(
  { labels, costs }: Classified,
  sizes: readonly number[],
  width: number,
  curves?: Matrix,
  isAbsolute = false,
): OutlierBaseline[] {
  const members = membersOf(labels, sizes.length);
  // A vector's values are about 1 in size.
  const unit = Math.sqrt(width);
  // Where the curves catch what is subtle, the features need only catch what is far for the data as a whole.
  const least = (isAbsolute ? MATERIAL.features : curves ? 0.06 : 0) * unit;
  const distances = members.map((rows) => rows.map((row) => Math.sqrt(costs[row])));
  const features = fitSpreads(distances, unit, least);
  const samples = curves && members.map((rows) => rows.map((row) => rowOf(curves, row)));
  const around = samples ? fitCurveSpreads(samples, isAbsolute) : [];
  const [count, usualSize] = [sum(sizes), ofMiddleMember(sizes, (i) => sizes[i])];
  const usualDistance = ofMiddleMember(sizes, (i) => features[i].median);
  return sizes.map((size, i) => {
    const isLoose = features[i].median > 2 * usualDistance;
    const isFew = size <= 2 || (size <= (isAbsolute ? 0.005 : 0.02) * count && (size <= 25 || isLoose));
    return { rare: isFew && 3 * size <= usualSize, features: features[i], curves: around[i] };
  });
}

const BROAD_SEGMENTS = 12;

/**
 * How far a curve lies from another: in all; on broad averages, which noise hardly moves; and at its farthest point.
 * The first alone would miss a slow drift or a single spike in a cluster whose members differ in noise.
 */
function departures(curve: Float32Array, centre: Float32Array): number[] {
  const { length } = curve;
  let all = 0;
  let broad = 0;
  let farthest = 0;
  for (let segment = 1, i = 0; segment <= BROAD_SEGMENTS; segment++) {
    let total = 0;
    for (const end = Math.ceil((segment * length) / BROAD_SEGMENTS); i < end; i++) {
      const offset = curve[i] - centre[i];
      total += offset;
      all += offset * offset;
      if (offset * offset > farthest) farthest = offset * offset;
    }
    broad += total * total;
  }
  return [Math.sqrt(all), Math.sqrt(broad / Math.ceil(length / BROAD_SEGMENTS)), Math.sqrt(farthest)];
}

function fitCurveSpreads(samples: readonly Float32Array[][], isAbsolute: boolean): OutlierBaseline["curves"][] {
  if (samples.every(({ length }) => length < ENOUGH_MEMBERS)) return [];
  const centres = samples.map((curves) => (curves.length > 0 ? meanCurve(curves) : new Float32Array(0)));
  const measured = samples.map((curves, i) => curves.map((curve) => departures(curve, centres[i])));
  const unit = Math.max(...centres.map((centre) => Math.sqrt(dot(centre, centre)))) || 1;
  const root = Math.sqrt(Math.max(...centres.map(({ length }) => length)));
  const least = [MATERIAL.curve * root, MATERIAL.curve * root, MATERIAL.point];
  const byKind = least.map((floor, kind) => {
    const distances = measured.map((own) => own.map((all) => all[kind]));
    return fitSpreads(distances, unit, isAbsolute ? floor : 0);
  });
  // The mean of a few lies closer to each of them than to the rest of their cluster.
  return centres.map((centre, i) =>
    samples[i].length >= ENOUGH_MEMBERS ? { centre, spreads: byKind.map((spreads) => spreads[i]) } : undefined,
  );
}

/** Scale a normal distribution's median deviation, and the step from its median to its 80th percentile, to sigma. */
const [MEDIAN_TO_SIGMA, P80_TO_SIGMA] = [1.4826, 1.1882];

function fitSpreads(distances: readonly (readonly number[])[], unit: number, floor: number): Spread[] {
  const counts = distances.map(({ length }) => length);
  const own = distances.map((values): Spread => {
    if (values.length === 0) return { median: 0, deviation: 0 };
    const middle = median(values);
    const deviation = Math.max(
      MEDIAN_TO_SIGMA * median(values.map((value) => Math.abs(value - middle))),
      // Distances have a long upper tail, which the median deviation does not see.
      values.length < ENOUGH_MEMBERS ? 0 : P80_TO_SIGMA * (quantile(values, 0.8) - middle),
      // In many dimensions they are all nearly equal, and a little more noise would count as odd.
      0.1 * middle,
    );
    return { median: middle, deviation };
  });
  const usual = (part: keyof Spread): number => ofMiddleMember(counts, (i) => own[i][part]);
  // Where most members are copies of one another, nothing but the data's own size gives a scale.
  const least = usual("deviation") > 1e-5 * unit ? usual("deviation") : 0.02 * unit;
  const middle = usual("median");
  return own.map((spread, i) =>
    counts[i] < ENOUGH_MEMBERS
      ? { median: Math.max(spread.median, middle), deviation: Math.max(spread.deviation, least, floor) }
      : { median: spread.median, deviation: Math.max(spread.deviation, least / 4, floor) },
  );
}

/** The median over all members of a value that each cluster has. */
function ofMiddleMember(sizes: readonly number[], valueAt: (cluster: number) => number): number {
  let left = sum(sizes) / 2;
  for (const i of indices(sizes.length).sort((a, b) => valueAt(a) - valueAt(b))) {
    left -= sizes[i];
    if (left < 0) return valueAt(i);
  }
  return 0;
}

const deviations = (distance: number, spread: Spread): number => (distance - spread.median) / spread.deviation;

/** How many robust deviations farther out than the cluster's median member a chunk lies. */
export function scoreAgainst({ features, curves }: OutlierBaseline, cost: number, curve?: Float32Array): number {
  const score = Math.max(0, deviations(Math.sqrt(cost), features));
  if (!curves || !curve) return score;
  return departures(curve, curves.centre).reduce(
    (highest, distance, kind) => Math.max(highest, deviations(distance, curves.spreads[kind])),
    score,
  );
}

/** With each score comes the centroid whose norm the chunk was held against. */
export function scoreOutliers(
  vectors: Matrix,
  curves: Matrix,
  { labels, costs }: Classified,
  { norms, ...classifier }: Classifier & { readonly norms: readonly OutlierBaseline[] },
): { scores: Float64Array; against: Int32Array } {
  const [against, measured] = [labels.slice(), costs.slice()];
  const common = indices(norms.length).filter((cluster) => !norms[cluster].rare);
  const strays = common.length < norms.length ? indices(labels.length).filter((row) => norms[labels[row]].rare) : [];
  if (strays.length > 0) {
    const centroids = pickRows(classifier.centroids, common);
    const nearest = classify(pickRows(vectors, strays), { ...classifier, centroids, exemplars: undefined });
    for (const [i, row] of strays.entries()) {
      against[row] = common[nearest.labels[i]];
      measured[row] = nearest.costs[i];
    }
  }
  const scores = new Float64Array(labels.length);
  for (let row = 0; row < scores.length; row++) {
    const norm = norms[against[row]];
    scores[row] = scoreAgainst(norm, measured[row], norm.curves && rowOf(curves, row));
  }
  return { scores, against };
}
