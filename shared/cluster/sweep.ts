import { rangeOfK } from "../job/settings/clustering.ts";
import type { Settings } from "../job/settings/index.ts";
import { counted } from "../job/wording.ts";
import { type Matrix, rowOf } from "../math/matrix.ts";
import { seededRandom } from "../math/random.ts";
import { indices } from "../math/statistics.ts";
import type { Exemplars } from "./classify.ts";
import type { WeightedSample } from "./coreset.ts";
import { kMeans } from "./kmeans.ts";
import type { Hierarchy } from "./linkage.ts";
import { silhouetteScorer } from "./silhouette.ts";
import { Space } from "./space.ts";

export interface KScore {
  readonly k: number;
  /** In vector units, estimated from the sample. */
  readonly cost: number;
  readonly silhouette: number | null;
}

export interface Sweep {
  /** Those of the chosen k. */
  readonly centroids: Matrix;
  readonly exemplars?: Exemplars;
  readonly hierarchy?: Hierarchy;
  readonly scores: readonly KScore[];
  readonly warnings: readonly string[];
}

/** Fits each k that the settings allow, and chooses the one with the best silhouette. */
export function sweep({ vectors, weights }: WeightedSample, settings: Settings): Sweep {
  const [least, most] = rangeOfK(settings.k);
  const distinct = countDistinct(vectors, most);
  const [low, high] = [Math.min(least, distinct), Math.min(most, distinct)];
  const space = new Space(vectors, high, weights);
  const silhouetteOf = silhouetteScorer(vectors, weights);
  const fits = indices(high - low + 1).map((i) => {
    const k = low + i;
    const { centroids, labels, cost } = kMeans(space, k, settings.restarts, seededRandom(settings.seed, `k=${k}`));
    return { centroids, score: { k, cost, silhouette: k > 1 ? silhouetteOf(labels, k) : null } };
  });
  const best = fits.reduce((a, b) => ((b.score.silhouette ?? 0) > (a.score.silhouette ?? 0) ? b : a));
  return {
    centroids: best.centroids,
    scores: fits.map(({ score }) => score),
    warnings: distinct < least ? [tooFewDistinct(distinct, vectors.rows, settings)] : [],
  };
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

function tooFewDistinct(distinct: number, count: number, { k, normalize, chunk }: Settings): string {
  const things = chunk === undefined ? counted(count, "series", "series") : counted(count, "chunk");
  if (distinct > 1)
    return `--k ${k} asks for more clusters than the ${distinct} distinct shapes among ${things}, so there are ${distinct}.`;
  if (count === 1)
    return `There is only ${things}, so there is one cluster. --chunk 1d compares a series' days with each other.`;
  const cure = normalize === "z" ? " --normalize none tells them apart by level." : "";
  return `All ${things} are flat or have the same shape, so there is one cluster.${cure}`;
}
