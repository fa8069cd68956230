import { countDistinct, firstRows } from "../../math/matrix.ts";
import { hierarchical } from "./hierarchical.ts";
import { kMeans, kMeansUpTo } from "./kmeans.ts";
import { kShape } from "./kshape.ts";
import { medoids } from "./medoids.ts";
import type { Method } from "./method.ts";
import type { ClusteringOptions } from "./options.ts";
import { FINER, MOST_FINER } from "./parameters.ts";
import { pairwiseDistances, Space } from "./space.ts";

const kMeansMethod: Method = ({ vectors, weights }, _metric, _settings, maxK) => {
  const finer = countDistinct(vectors, Math.max(maxK, Math.min(FINER * maxK, MOST_FINER)));
  const space = new Space(vectors, finer, weights);
  return {
    distances: (wanted) => pairwiseDistances(firstRows(vectors, wanted)),
    fit: (k, restarts, random) => kMeans(space, k, restarts, random),
    fitsOfRange: (restarts, random) => kMeansUpTo(space, finer, restarts, random),
    release: () => space[Symbol.dispose](),
  };
};

export const METHODS: Record<ClusteringOptions["method"], Method> = {
  kmeans: kMeansMethod,
  kshape: kShape,
  medoids,
  hierarchical,
};
