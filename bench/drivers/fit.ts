// The stages from the sample to the last round, over a file of float32 rows and on one thread.
// Arguments: the file, its columns, and k. Prints the inertia.
import { readFileSync } from "node:fs";
import { drawCoreset, mergeDraws, samplingRule } from "../../shared/analysis/clustering/coreset.ts";
import { EUCLIDEAN } from "../../shared/analysis/clustering/distance.ts";
import { TOLERANCE } from "../../shared/analysis/clustering/kmeans.ts";
import { addSums, nextCentroids, partialSums } from "../../shared/analysis/clustering/rounds.ts";
import { sweep } from "../../shared/analysis/clustering/sweep.ts";
import { type Matrix, rowOf } from "../../shared/math/matrix.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { indices } from "../../shared/math/statistics.ts";
import { parseSettings } from "../../shared/tasks/registry.ts";

const SHARD_ROWS = 10_000;

const [path, columns, k] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
const settings = parseSettings({ k });
const values = new Float32Array(readFileSync(path).buffer);
const rows = values.length / columns;
const shards = indices(Math.ceil(rows / SHARD_ROWS)).map((shard): Matrix => {
  const data = values.subarray(shard * SHARD_ROWS * columns, (shard + 1) * SHARD_ROWS * columns);
  return { rows: data.length / columns, columns, data };
});

const random = seededRandom(settings.seed, "lots");
const sample = indices(2000).map((row) => Float64Array.from(rowOf(shards[0], row)));
const rule = samplingRule(
  sample,
  { centre: new Float64Array(columns), scale: 1 },
  EUCLIDEAN,
  { population: rows, share: 1 },
  settings,
);
const draws = shards.map((shard) => drawCoreset(shard, new Float64Array(shard.rows).map(random), rule));
let { centroids } = sweep(mergeDraws(draws), EUCLIDEAN, settings, {});

const inFit = new Uint8Array(SHARD_ROWS).fill(1);
for (let round = 1; ; round++) {
  const total = shards.map((shard) => partialSums(shard, inFit.subarray(0, shard.rows), centroids)).reduce(addSums);
  const next = nextCentroids(total, centroids);
  if (next.gain <= TOLERANCE || round >= settings.maxRounds) {
    console.log(total.cost);
    break;
  }
  centroids = next.centroids;
}
