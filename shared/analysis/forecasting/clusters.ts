// A few clusters of series by the size and the shape of their use, to add up what can be freed by.

import { minIndex } from "d3-array";
import { fromRows, rowOf, squaredDistance } from "../../math/matrix.ts";
import { seededRandom } from "../../math/random.ts";
import { indices, segmentMeans } from "../../math/statistics.ts";
import { spreadOf } from "../../math/vectors.ts";
import { kMeans } from "../clustering/kmeans.ts";
import { Space } from "../clustering/space.ts";
import { logsAt, type Profile } from "./borrowing.ts";
import { CLUSTERS } from "./parameters.ts";

export function vectorOf({ typical }: Profile): Float32Array {
  const [size, parts] = [Math.log(spreadOf(typical).mean), new Float32Array(CLUSTERS.parts)];
  const logs = logsAt(typical, indices(typical.length)).map((log) => log || 0);
  segmentMeans(logs, parts);
  return Float32Array.of(Number.isFinite(size) ? size : 0, ...parts.map((part) => part * CLUSTERS.shape));
}

export const nearestTo = (vector: Float32Array, others: readonly Float32Array[]): number =>
  minIndex(others, (other) => squaredDistance(vector, other));

/** By k-means. Each cluster is given as the place of its most typical member, the smallest in use first. */
export function typicalMembers(vectors: readonly Float32Array[], seed: number): number[] {
  const k = Math.max(1, Math.min(CLUSTERS.most, Math.floor(new Set(vectors.map(String)).size / CLUSTERS.leastMembers)));
  using space = new Space(fromRows(vectors), k);
  const { centroids } = kMeans(space, k, CLUSTERS.restarts, seededRandom(seed));
  const members = new Set(indices(k).map((cluster) => nearestTo(rowOf(centroids, cluster), vectors)));
  return [...members].sort((a, b) => vectors[a][0] - vectors[b][0]);
}
