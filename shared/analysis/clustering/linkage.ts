import type { Matrix } from "../../math/matrix.ts";
import { indices, orderOf } from "../../math/statistics.ts";
import type { ClusteringOptions } from "./options.ts";

/** Joins two nodes. Of n leaves, nodes 0 to n - 1 are the leaves and node n + i is what merge i made, as in SciPy. */
export interface Merge {
  readonly left: number;
  readonly right: number;
  /** In vector units. */
  readonly height: number;
  /** The leaves below it. */
  readonly size: number;
}

export interface Hierarchy {
  /** From the lowest to the highest. */
  readonly merges: readonly Merge[];
  /** Each leaf's centroid, where the tree was cut. */
  readonly leaves: Int32Array;
}

export type Linkage = NonNullable<ClusteringOptions["linkage"]>;

/** The distance from c to the union of a and b, from the three distances and the three weights (Lance and Williams). */
type Update = (ac: number, bc: number, ab: number, a: number, b: number, c: number) => number;

const UPDATES: Record<Linkage, Update> = {
  ward: (ac, bc, ab, a, b, c) =>
    Math.sqrt(Math.max(0, (a + c) * ac * ac + (b + c) * bc * bc - c * ab * ab) / (a + b + c)),
  average: (ac, bc, _ab, a, b) => (a * ac + b * bc) / (a + b),
  complete: (ac, bc) => Math.max(ac, bc),
  single: (ac, bc) => Math.min(ac, bc),
};

/** Agglomerates by chains of nearest neighbours, in quadratic time. A point of weight w counts as w equal points. */
export function agglomerate({ rows, data }: Matrix, pointWeights: Float64Array, linkage: Linkage): Merge[] {
  const [between, weights, update] = [Float64Array.from(data), pointWeights.slice(), UPDATES[linkage]];
  if (linkage === "ward") {
    for (let a = 0; a < rows; a++) {
      for (let b = 0; b < rows; b++) between[a * rows + b] *= Math.sqrt(2 / (1 / weights[a] + 1 / weights[b]));
    }
  }
  // A cluster goes by one of its leaves, under which `nodes` has its node.
  const [alive, nodes] = [indices(rows), indices(rows)];
  const chain: number[] = [];
  const merges: Merge[] = [];
  while (alive.length > 1) {
    if (chain.length === 0) chain.push(alive[0]);
    const [a, before = -1] = [chain[chain.length - 1], chain.at(-2)];
    // A tie goes to the link before, or the chain could run in a circle.
    let b = before;
    for (const c of alive) if (c !== a && (b < 0 || between[a * rows + c] < between[a * rows + b])) b = c;
    if (b !== before) {
      chain.push(b);
      continue;
    }
    const height = between[a * rows + b];
    const [left, right] = [merges[nodes[a] - rows], merges[nodes[b] - rows]];
    merges.push({
      left: nodes[a],
      right: nodes[b],
      // Rounding must not put it below its parts.
      height: Math.max(height, left?.height ?? 0, right?.height ?? 0),
      size: (left?.size ?? 1) + (right?.size ?? 1),
    });
    nodes[b] = rows + merges.length - 1;
    chain.length -= 2;
    alive.splice(alive.indexOf(a), 1);
    for (const c of alive) {
      const distance = update(between[a * rows + c], between[b * rows + c], height, weights[a], weights[b], weights[c]);
      between[b * rows + c] = between[c * rows + b] = distance;
    }
    weights[b] += weights[a];
  }
  return lowestFirst(merges, rows);
}

/** Sorts the merges, and numbers their nodes to match. */
function lowestFirst(merges: readonly Merge[], leaves: number): Merge[] {
  const order = orderOf(merges.map(({ height }) => height));
  const numbers = [...indices(leaves), ...orderOf(order).map((rank) => leaves + rank)];
  return order.map((i) => {
    const [a, b] = [numbers[merges[i].left], numbers[merges[i].right]];
    return { ...merges[i], left: Math.min(a, b), right: Math.max(a, b) };
  });
}

/** Each leaf's cluster once the highest k - 1 merges are undone. */
export function cutTree(merges: readonly Merge[], k: number): Int32Array {
  const leaves = merges.length + 1;
  const labels = new Int32Array(2 * leaves - 1);
  let next = 1;
  for (let i = merges.length - 1; i >= 0; i--) {
    labels[merges[i].left] = labels[leaves + i];
    labels[merges[i].right] = next < k ? next++ : labels[leaves + i];
  }
  return labels.slice(0, leaves);
}
