import { type SamplingRule, samplingRule } from "../cluster/coreset.ts";
import { fitFrame, fitLevelFrame } from "../cluster/frame.ts";
import { followsTime, metricOf } from "../cluster/metric.ts";
import { checkEffort } from "../cluster/suitability.ts";
import { extractorOf, featureNames, fitFeaturizer } from "../features/index.ts";
import { InputError } from "../job/errors.ts";
import { LIMITS } from "../job/limits.ts";
import { grouped, listed } from "../job/wording.ts";
import { sum } from "../math/statistics.ts";
import type { Chunk } from "../series/chunk.ts";
import { chooseGrid, type Grid, tableGrid } from "../series/grid.ts";
import { preparer } from "../series/prepare.ts";
import { fitField, mergeCensuses } from "../series/records.ts";
import type { Stores } from "../stores/stores.ts";
import { ASSEMBLED, type Assembled, readSample, wholeExtent } from "./assemble.ts";
import { explainLosses, mergeLedgers } from "./ledger.ts";
import type { Recipe } from "./model.ts";
import { MANIFEST, type Manifest } from "./plan.ts";
import { saveSample } from "./sample.ts";
import { Slot } from "./scratch.ts";
import type { RunState } from "./stage.ts";

export const FITTED = new Slot<{ readonly recipe: Recipe; readonly sampling: SamplingRule }>("fitted");

/** Bounds the sample's memory where the grid is far longer than the chunks. */
const MAX_PREPARED_VALUES = 8e6;

/** On a sample: fixes the grid, and fits the features and their frame. */
export async function fit(state: RunState, stores: Stores): Promise<RunState> {
  const manifest = await MANIFEST.get(stores.objects, state);
  const { settings, roles, dated, combined } = manifest;
  const shards = await ASSEMBLED.all(stores.objects, state, state.shards);
  const sample = await readSample(state, shards, stores);
  if (sample.length === 0) throw nothingLeft(manifest, shards);

  const extent = wholeExtent(shards);
  const grid = roles.layout === "table" ? gridOfTable(manifest, shards) : chooseGrid(sample, extent, settings, dated);
  const { prepared, places, passRate } = prepareSample(sample, grid, manifest);
  const featurizer = fitFeaturizer(prepared, grid.length, grid.fields ? { ...settings, features: "raw" } : settings);
  const width = featureNames(featurizer, combined).length;
  const metric = metricOf(settings, width, featurizer.states.length);
  checkMemory(width, shards);
  checkEffort(metric, width);

  const extract = extractorOf(featurizer);
  const features = prepared.map((series) => {
    const out = new Float64Array(width);
    extract(series, out);
    return out;
  });
  const frame = followsTime(settings) ? fitLevelFrame(features, settings) : fitFrame(features);
  const population = passRate * sum(shards.map(({ inFit }) => inFit));
  const recipe = { settings, roles, dated, combined, grid, featurizer, frame, metric };
  await saveSample(stores.objects, state, recipe, { prepared, features, places });
  await FITTED.put(stores.objects, state, {
    recipe,
    sampling: samplingRule(features, frame, metric, population, settings),
  });
  return state;
}

function gridOfTable({ measures, settings }: Manifest, shards: readonly Assembled[]): Grid {
  return tableGrid(
    measures.map((name, i) =>
      fitField(name, shards.map(({ censuses }) => censuses[i]).reduce(mergeCensuses), settings),
    ),
  );
}

function prepareSample(
  sample: readonly Chunk[],
  grid: Grid,
  { settings, inputs }: Manifest,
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
  throw new InputError(
    `${listed(inputs, 3)}: no series covers enough of the grid of ${grouped(grid.length)} steps; the best covers ${Math.floor(100 * best)}%. Lower --min-coverage, or give a longer --step or a shorter --chunk.`,
  );
}

export function nothingLeft({ inputs }: Manifest, shards: readonly Assembled[]): InputError {
  if (shards.some(({ chunks }) => chunks > 0)) return new InputError("--holdout leaves no series to fit on. Lower it.");
  const losses = explainLosses(mergeLedgers(shards.map(({ ledger }) => ledger)));
  return new InputError(`${listed(inputs, 3)}: no series is left: ${losses}. Check the columns and the filters.`);
}

function checkMemory(width: number, shards: readonly Assembled[]): void {
  const bytes = 4 * width * shards.reduce((most, { chunks }) => Math.max(most, chunks), 0);
  if (bytes <= LIMITS.shardVectorBytes) return;
  throw new InputError(
    `${grouped(width)} features a series need ${grouped(bytes / 2 ** 20)} MiB in one task, above the limit of ${grouped(LIMITS.shardVectorBytes / 2 ** 20)}. Use --features shape, a longer --step or a lower --shard-points.`,
  );
}
