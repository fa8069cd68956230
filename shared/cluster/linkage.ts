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
