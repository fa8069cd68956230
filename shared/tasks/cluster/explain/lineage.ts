import { squaredDistance } from "../../../math/matrix.ts";
import { indices } from "../../../math/statistics.ts";
import { meanCurve } from "./curves.ts";
import { OUTLIER_THRESHOLD } from "./outliers.ts";

/** Which cluster is which, from one run of a job to the next. */
export interface Lineage {
  /** For each centroid. */
  readonly ids: readonly number[];
  /** No earlier run has used this id or a greater one. */
  readonly nextId: number;
}

/** One member of a new cluster, as the earlier model sees it. */
export interface Witness {
  /** The earlier centroid that it would have gone to. */
  readonly before: number;
  /** Its outlier score there. */
  readonly score: number;
  readonly curve?: Float32Array;
}

/** A cluster takes over an id only if at least this share of its members would have been at home under it. */
const LEAST_OVERLAP = 0.25;
/** A mean curve has only drifted if it moved by less than this share of the way to the next cluster's. */
const MOST_DRIFT = 0.3;

/** The share of a cluster's members that each earlier cluster accounts for. `shapes` are their median curves. */
export function overlapsOf(witnesses: readonly Witness[], shapes: readonly Float32Array[]): number[] {
  const overlaps = shapes.map(() => 0);
  for (const earlier of new Set(witnesses.map(({ before }) => before))) {
    const own = witnesses.filter(({ before }) => before === earlier);
    // More noise makes every member an outlier of a tight cluster, but leaves their mean where it was.
    const alike = hasOnlyDrifted(own, earlier, shapes) ? own : own.filter(({ score }) => score <= OUTLIER_THRESHOLD);
    if (alike.length < LEAST_OVERLAP * witnesses.length) continue;
    // Typical members count for more, so that a larger newcomer next door does not take the id.
    for (const { score } of alike) overlaps[earlier] += 1 / (1 + (score / 2) ** 2) / witnesses.length;
  }
  return overlaps;
}

function hasOnlyDrifted(witnesses: readonly Witness[], earlier: number, shapes: readonly Float32Array[]): boolean {
  const curves = witnesses.flatMap(({ curve }) => curve ?? []);
  if (curves.length === 0) return false;
  const own = shapes[earlier];
  const others = shapes.length > 1 ? shapes.filter((shape) => shape !== own) : [own.map(() => 0)];
  const gap = Math.min(...others.map((shape) => squaredDistance(shape, own)));
  return squaredDistance(meanCurve(curves), own) < MOST_DRIFT ** 2 * gap;
}

/**
 * Hands on the earlier ids by the best one-to-one overlap, and numbers all other clusters by size.
 * `overlaps` has a row for each new cluster, and in it an entry for each earlier one.
 */
export async function inheritIds(
  sizes: readonly number[],
  earlier: Lineage,
  overlaps: readonly (readonly number[])[] = [],
): Promise<Lineage> {
  const costs = overlaps.map((row, cluster) => row.map((overlap) => -overlap * sizes[cluster]));
  const pairs = costs.length > 0 ? (await import("munkres")).munkres(costs) : [];
  const ids = sizes.map(() => -1);
  for (const [now, before] of pairs) if (costs[now][before] < 0) ids[now] = earlier.ids[before];
  let { nextId } = earlier;
  const newcomers = indices(sizes.length).filter((cluster) => ids[cluster] < 0);
  for (const cluster of newcomers.sort((a, b) => sizes[b] - sizes[a])) ids[cluster] = nextId++;
  return { ids, nextId };
}
