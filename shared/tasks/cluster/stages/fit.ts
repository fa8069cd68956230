import { EmptyInputError, InputError } from "../../../core/errors.ts";
import { LIMITS } from "../../../core/limits.ts";
import { grouped, listed } from "../../../core/wording.ts";
import { ASSEMBLED, type Assembled, nothingLeft, readSample, wholeExtent } from "../../../engine/input/assemble.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { sum } from "../../../math/statistics.ts";
import type { Chunk } from "../../../series/chunk.ts";
import { chooseGrid, type Grid, tableGrid } from "../../../series/grid.ts";
import { preparer } from "../../../series/prepare.ts";
import { fitField, mergeColumnCounts } from "../../../series/records.ts";
import type { Stores } from "../../../stores/stores.ts";
import { type SamplingRule, samplingRule } from "../algorithms/coreset.ts";
import { distanceOf, followsTime } from "../algorithms/distance.ts";
import { fitScaler, fitSharedScaler } from "../algorithms/scaler.ts";
import { checkEffort } from "../algorithms/suitability.ts";
import { extractorOf, featureNames, fitFeaturizer } from "../features/index.ts";
import type { FeaturePipeline } from "../model.ts";
import type { ClusterSettings } from "../settings/index.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";
import { saveSample } from "./sample.ts";

export const FITTED = new Slot<{ readonly pipeline: FeaturePipeline; readonly sampling: SamplingRule }>("fitted");

/** Bounds the sample's memory where the grid is far longer than the chunks. */
const MAX_PREPARED_VALUES = 8e6;

/** On a sample: fixes the grid, and fits the features and their scaler. */
export async function fit(state: RunState, stores: Stores): Promise<RunState> {
  const manifest = await CLUSTER_MANIFEST.get(stores.objects, state);
  const { settings, roles, dated, combined } = manifest;
  const shards = await ASSEMBLED.all(stores.objects, state, state.shards);
  const sample = await readSample(state, shards, stores);
  if (sample.length === 0) throw nothingLeft(manifest, shards);

  const extent = wholeExtent(shards);
  const grid = roles.layout === "table" ? gridOfTable(manifest, shards) : chooseGrid(sample, extent, settings, dated);
  const { prepared, places, passRate } = prepareSample(sample, grid, manifest);
  const featurizer = fitFeaturizer(prepared, grid.length, grid.fields ? { ...settings, features: "raw" } : settings);
  const width = featureNames(featurizer, combined).length;
  const metric = distanceOf(settings, width, featurizer.states.length);
  checkMemory(width, shards);
  checkEffort(metric, width);

  const extract = extractorOf(featurizer);
  const features = prepared.map((series) => {
    const out = new Float64Array(width);
    extract(series, out);
    return out;
  });
  const frame = followsTime(settings) ? fitSharedScaler(features, settings) : fitScaler(features);
  const population = passRate * sum(shards.map(({ inFit }) => inFit));
  const pipeline = { settings, roles, dated, combined, grid, featurizer, frame, metric };
  await saveSample(stores.objects, state, pipeline, { prepared, features, places });
  await FITTED.put(stores.objects, state, {
    pipeline,
    sampling: samplingRule(features, frame, metric, population, settings),
  });
  return state;
}

function gridOfTable({ measures, settings }: Manifest<ClusterSettings>, shards: readonly Assembled[]): Grid {
  return tableGrid(
    measures.map((name, i) =>
      fitField(name, shards.map(({ columnCounts }) => columnCounts[i]).reduce(mergeColumnCounts), settings),
    ),
  );
}

function prepareSample(
  sample: readonly Chunk[],
  grid: Grid,
  { settings, inputs }: Manifest<ClusterSettings>,
): { prepared: Float64Array[]; places: number[]; passRate: number } {
  const prepare = preparer(grid, settings);
  const width = grid.length * sample[0].tracks.length;
  const prepared: Float64Array[] = [];
  const places: number[] = [];
  let [tried, best] = [0, 0];
  for (; tried < sample.length && prepared.length * width < MAX_PREPARED_VALUES; tried++) {
    const out = new Float64Array(width);
    const coverage = prepare(sample[tried], out);
    if (coverage >= settings.minCoverage) {
      prepared.push(out);
      places.push(tried);
    }
    best = Math.max(best, coverage);
  }
  if (prepared.length > 0) return { prepared, places, passRate: prepared.length / tried };
  throw new EmptyInputError(
    `${listed(inputs, 3)}: no series covers enough of the grid of ${grouped(grid.length)} steps; the best covers ${Math.floor(100 * best)}%. Lower --min-coverage, or give a longer --step or a shorter --chunk.`,
  );
}

function checkMemory(width: number, shards: readonly Assembled[]): void {
  const bytes = 4 * width * shards.reduce((most, { chunks }) => Math.max(most, chunks), 0);
  if (bytes <= LIMITS.shardVectorBytes) return;
  throw new InputError(
    `${grouped(width)} features a series need ${grouped(bytes / 2 ** 20)} MiB in one task, above the limit of ${grouped(LIMITS.shardVectorBytes / 2 ** 20)}. Use --features shape, a longer --step or a lower --shard-points.`,
  );
}
