import { rangeOfK } from "../../core/settings/fitting.ts";
import { counted, grouped } from "../../core/wording.ts";
import { countDistinct, firstRows } from "../../math/matrix.ts";
import { seededRandom } from "../../math/random.ts";
import { Rows } from "../../math/rows.ts";
import { indices, sum } from "../../math/statistics.ts";
import { type Attempt, chooseK, type Yardstick } from "./choice.ts";
import type { Classifier } from "./classify.ts";
import type { WeightedSample } from "./coreset.ts";
import type { Distance } from "./distance.ts";
import { type Gaps, type KScore, weigh } from "./evidence.ts";
import { hierarchical } from "./hierarchical.ts";
import { kMeansMethod } from "./kmeans.ts";
import { kShape } from "./kshape.ts";
import type { Hierarchy } from "./linkage.ts";
import { medoids } from "./medoids.ts";
import type { Fit, Fitter } from "./method.ts";
import type { ClusteringOptions } from "./options.ts";

/** The fit of the chosen k, and the evidence for it. */
export interface Sweep extends Classifier {
  readonly hierarchy?: Hierarchy;
  readonly scores: readonly KScore[];
  readonly gaps: Gaps;
  readonly warnings: readonly string[];
}

const METHODS = { kmeans: kMeansMethod, kshape: kShape, medoids, hierarchical };

/** The silhouette compares all pairs, so it is taken on this many points: fewer where it has nothing to decide. */
const SCORED_POINTS = { toChoose: 1000, toReport: 500 };

/** On a larger sample, each k of a range gets only a few restarts on part of it. The chosen k gets them all, on all of it. */
const SCREENING = { above: 1500, restarts: 3, points: 3000 };

/** Fits each k that the settings allow, and chooses one. */
export function sweep(
  sample: WeightedSample,
  metric: Distance,
  settings: ClusteringOptions,
  yardstick: Yardstick,
  isOneOfSeveral = false,
): Sweep {
  const { vectors, weights } = sample;
  const [least, most] = rangeOfK(settings.k);
  const distinct = countDistinct(vectors, most);
  const [low, high] = [Math.min(least, distinct), Math.min(most, distinct)];
  const isRange = low < high;
  const isScreened = isRange && vectors.rows > SCREENING.above && settings.restarts > SCREENING.restarts;
  const part =
    isScreened && settings.method === "kmeans" ? firstPoints(sample, Math.max(SCREENING.points, 100 * high)) : sample;
  const fitter = METHODS[settings.method](part, metric, settings, high);
  const scored = Math.min(vectors.rows, isRange ? SCORED_POINTS.toChoose : SCORED_POINTS.toReport);
  using distances = new Rows(fitter.distances(scored), high);
  const fitBy = (by: Fitter, k: number, restarts: number): Fit =>
    by.fit(k, restarts, seededRandom(settings.seed, `k=${k}`));
  const attempt = (fit: Fit): Attempt => ({ fit, ...weigh(fit, distances, weights) });

  // A fleet has a few large groups and many small ones, for which merged starts are the better ones.
  const isFleet = yardstick.unit !== undefined;
  const starts = Math.ceil(settings.restarts / SCREENING.restarts);
  const screen =
    isScreened || isFleet
      ? fitter.fitsOfRange?.(isScreened ? 1 : starts, seededRandom(settings.seed, "range"))
      : undefined;
  const tried = indices(high - low + 1)
    .map((i) =>
      attempt(screen?.(low + i) ?? fitBy(fitter, low + i, isScreened ? SCREENING.restarts : settings.restarts)),
    )
    // Where distinct vectors are no distance apart, a method makes fewer clusters than it was asked for.
    .filter(({ score }, i, all) => all.findIndex((other) => other.score.k === score.k) === i);
  const best = chooseK(tried, part, yardstick);
  const isRefitted = isScreened && !(screen && isFleet);
  const whole = part === sample || !isRefitted ? fitter : METHODS[settings.method](sample, metric, settings, high);
  const { fit, score, gaps } = isRefitted ? attempt(fitBy(whole, best.score.k, settings.restarts)) : best;
  for (const used of new Set([fitter, whole])) used.release?.();

  const warnings = [
    // Clusters that were chosen for differing materially need no gap between them to be of use.
    gaps === "none" && !(isRange && yardstick.unit) ? noClearGroups(score.k, isRange) : [],
    // Among several metrics, a constant one is no surprise.
    score.k < least || (distinct === 1 && most > 1 && !isOneOfSeveral)
      ? tooFewDistinct(score.k, vectors.rows, settings)
      : [],
    settings.method !== "kmeans" && sample.population > vectors.rows ? sampled(sample, settings) : [],
  ].flat();
  const scores = tried.map((other) => (other === best ? score : other.score));
  return { metric, centroids: fit.centroids, ...fit.details?.(), scores, gaps, warnings };
}

/** The sample is in random order, so its first points are a sample too. */
function firstPoints(sample: WeightedSample, count: number): WeightedSample {
  if (count >= sample.vectors.rows) return sample;
  const weights = sample.weights.subarray(0, count);
  const factor = sum(sample.weights) / sum(weights);
  return { ...sample, vectors: firstRows(sample.vectors, count), weights: weights.map((weight) => weight * factor) };
}

function noClearGroups(k: number, wasChosen: boolean): string {
  const finding = wasChosen
    ? `The data has no clear groups: even the best ${k} clusters`
    : `With --k ${k} there are no clear groups: the clusters`;
  return `${finding} run into one another, so read them as slices of one spread.`;
}

function sampled({ vectors, population }: WeightedSample, settings: ClusteringOptions): string {
  return `--method ${settings.method} was fitted on a sample of ${grouped(vectors.rows)} of the ${chunksOf(population, settings)}, and then labelled them all. --sample-size changes the sample.`;
}

function chunksOf(count: number, { chunk }: ClusteringOptions): string {
  return chunk === undefined ? counted(count, "series", "series") : counted(count, "chunk");
}

function tooFewDistinct(distinct: number, count: number, settings: ClusteringOptions): string {
  const [{ k, normalize }, things] = [settings, chunksOf(count, settings)];
  if (distinct > 1)
    return `--k ${k} asks for more clusters than the ${distinct} distinct shapes among ${things}, so there are ${distinct}.`;
  if (count === 1)
    return `There is only ${things}, so there is one cluster. --chunk 1d compares a series' days with each other.`;
  const cure = normalize === "z" ? " --normalize none tells them apart by level." : "";
  return `All ${things} are flat or have the same shape, so there is one cluster.${cure}`;
}
