import { rangeOfK } from "../job/settings/clustering.ts";
import type { Settings } from "../job/settings/index.ts";
import { counted, grouped } from "../job/wording.ts";
import { type Matrix, rowOf } from "../math/matrix.ts";
import { seededRandom } from "../math/random.ts";
import { indices } from "../math/statistics.ts";
import type { Exemplars } from "./classify.ts";
import type { WeightedSample } from "./coreset.ts";
import type { Hierarchy } from "./linkage.ts";
import { METHODS } from "./methods.ts";
import type { Metric } from "./metric.ts";
import { type Separation, separationOf } from "./separation.ts";
import { silhouetteScorer } from "./silhouette.ts";

export interface KScore {
  readonly k: number;
  /** In vector units, estimated from the sample. */
  readonly cost: number;
  readonly silhouette: number | null;
  /** Of the two clusters that are hardest to tell apart. */
  readonly separation: number | null;
}

/** Between how many of the clusters there is a clear gap; null where too few members tell. */
export type Gaps = "all" | "some" | "none" | null;

export interface Sweep {
  /** Those of the chosen k. */
  readonly centroids: Matrix;
  readonly exemplars?: Exemplars;
  readonly hierarchy?: Hierarchy;
  readonly scores: readonly KScore[];
  readonly gaps: Gaps;
  readonly warnings: readonly string[];
}

/** The silhouette compares all pairs, so it is taken on this many points: fewer where it has nothing to decide. */
const SCORED_POINTS = { toChoose: 1000, toReport: 500 };

/** In standard deviations: a gap that is hardly luck, and the one that earns half of the merit that any gap can. */
const GAP = { clear: 4.5, halfway: 6 };

/** The silhouette alone rewards cutting a long or curved group into pieces, which leaves no gap between them. */
function meritOf({ silhouette, separation }: KScore): number {
  return (silhouette ?? 0) / (separation === null ? 1 : 1 + (GAP.halfway / separation) ** 2);
}

function gapsOf(separation: Separation | null): Gaps {
  if (!separation) return null;
  if (separation.widest < GAP.clear) return "none";
  return separation.narrowest < GAP.clear ? "some" : "all";
}

/** Fits each k that the settings allow, and chooses the one with the most merit. */
export function sweep(sample: WeightedSample, metric: Metric, settings: Settings): Sweep {
  const { vectors, weights } = sample;
  const [least, most] = rangeOfK(settings.k);
  const distinct = countDistinct(vectors, most);
  const [low, high] = [Math.min(least, distinct), Math.min(most, distinct)];
  const fitter = METHODS[settings.method](sample, metric, settings, high);
  const fits = indices(high - low + 1)
    .map((i) => fitter.fit(low + i, seededRandom(settings.seed, `k=${low + i}`)))
    // Where distinct vectors are no distance apart, a method makes fewer clusters than it was asked for.
    .filter((fit, i, all) => all.findIndex(({ centroids }) => centroids.rows === fit.centroids.rows) === i);
  fitter.release?.();

  const scored = Math.min(vectors.rows, low < high ? SCORED_POINTS.toChoose : SCORED_POINTS.toReport);
  const distances = fitter.distances(scored);
  const silhouetteOf = silhouetteScorer(distances, weights);
  const separations = fits.map(({ centroids, labels }) => separationOf(distances, weights, labels, centroids.rows));
  const scores = fits.map(({ centroids: { rows: k }, labels, cost }, i) => ({
    k,
    cost,
    silhouette: k > 1 ? silhouetteOf(labels, k) : null,
    separation: separations[i]?.narrowest ?? null,
  }));
  const best = scores.reduce((a, b) => (meritOf(b) > meritOf(a) ? b : a));
  const chosen = scores.indexOf(best);
  const { centroids, details } = fits[chosen];
  const gaps = gapsOf(separations[chosen]);
  const warnings = [
    gaps === "none" ? noClearGroups(best.k, low < high) : [],
    best.k < least ? tooFewDistinct(best.k, vectors.rows, settings) : [],
    settings.method !== "kmeans" && sample.population > vectors.rows ? sampled(sample, settings) : [],
  ].flat();
  return { centroids, ...details?.(), scores, gaps, warnings };
}

function noClearGroups(k: number, wasChosen: boolean): string {
  const finding = wasChosen
    ? `The data has no clear groups: even the best ${k} clusters`
    : `With --k ${k} there are no clear groups: the clusters`;
  return `${finding} run into one another, so read them as slices of one spread.`;
}

function sampled({ vectors, population }: WeightedSample, settings: Settings): string {
  return `--method ${settings.method} was fitted on a sample of ${grouped(vectors.rows)} of the ${chunksOf(population, settings)}, and then labelled them all. --sample-size changes the sample.`;
}

function chunksOf(count: number, { chunk }: Settings): string {
  return chunk === undefined ? counted(count, "series", "series") : counted(count, "chunk");
}

/** Counts up to `enough`. */
function countDistinct(vectors: Matrix, enough: number): number {
  const distinct: Float32Array[] = [];
  for (let row = 0; row < vectors.rows && distinct.length < enough; row++) {
    const vector = rowOf(vectors, row);
    if (!distinct.some((known) => known.every((value, i) => value === vector[i]))) distinct.push(vector);
  }
  return distinct.length;
}

function tooFewDistinct(distinct: number, count: number, settings: Settings): string {
  const [{ k, normalize }, things] = [settings, chunksOf(count, settings)];
  if (distinct > 1)
    return `--k ${k} asks for more clusters than the ${distinct} distinct shapes among ${things}, so there are ${distinct}.`;
  if (count === 1)
    return `There is only ${things}, so there is one cluster. --chunk 1d compares a series' days with each other.`;
  const cure = normalize === "z" ? " --normalize none tells them apart by level." : "";
  return `All ${things} are flat or have the same shape, so there is one cluster.${cure}`;
}
