import * as z from "zod";
import { USUAL_BAND } from "../../../analysis/clustering/distance.ts";
import { clusterCount, fitting } from "../../../core/settings/fitting.ts";
import { choice, numberFromText, optional, preset, whole } from "../../../core/settings/kinds.ts";

const band = {
  schema: z.union([z.number().int().min(0), z.string().regex(/^(100|\d?\d(\.\d+)?)%$/)]),
  argument: "N|P%",
  expects: "a number of steps, such as 12, or a share of the length, such as 5%",
  fromText: numberFromText,
};

export const clustering = {
  features: preset(
    choice(["auto", "behaviour", "shape", "pattern", "dft", "dft-real", "dwt", "sax", "sax-counts", "stats", "raw"]),
    "auto",
    'What "alike" means.',
  ),
  method: preset(
    choice(["kmeans", "kshape", "medoids", "hierarchical"]),
    "kmeans",
    "The algorithm. All but kmeans fit on a sample of at most about 2,000 chunks, and then label every chunk.",
  ),
  distance: optional(choice(["euclidean", "dtw", "msm"]), "For medoids and hierarchical; euclidean if not given."),
  band: optional(band, `How far dtw and msm may move a point in time; ${USUAL_BAND} of the length if not given.`),
  linkage: optional(
    choice(["ward", "average", "complete", "single"]),
    "How hierarchical measures the distance between two groups; ward if not given.",
  ),
  k: preset(clusterCount, "1..16", "The number of clusters, or a range to choose it from. With --by, for each group."),
  restarts: preset(
    whole(1, 1000),
    10,
    "Fits to try; the best is kept. Above 1,500 chunks, each k of a range gets 3 at most, and the chosen k stops early if the first 30% agree.",
  ),
  ...fitting,
  sampleSize: optional(
    whole(10, 1_000_000),
    "About how many chunks the first centroids are fitted on; for methods other than kmeans, the final ones.",
  ),
};
