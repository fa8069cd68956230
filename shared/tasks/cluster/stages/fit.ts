import type { Yardstick } from "../../../analysis/clustering/choice.ts";
import { type SamplingRule, samplingRule } from "../../../analysis/clustering/coreset.ts";
import { distanceOf, followsTime } from "../../../analysis/clustering/distance.ts";
import { fitScaler, fitSharedScaler, toVector } from "../../../analysis/clustering/scaler.ts";
import { chooseKind, extractorOf, featureNames, fitFeaturizer } from "../../../analysis/features/index.ts";
import type { FeatureSample } from "../../../analysis/features/kind.ts";
import { haveOneShape } from "../../../analysis/features/shape-only.ts";
import { Scratch } from "../../../analysis/scratch.ts";
import { EmptyInputError, InputError } from "../../../core/errors.ts";
import { LIMITS } from "../../../core/limits.ts";
import { rangeOfK } from "../../../core/settings/fitting.ts";
import { grouped, listed } from "../../../core/wording.ts";
import { NO_WORKSPACE, type Workspace } from "../../../core/workspace.ts";
import { ASSEMBLED, type Assembled, nothingLeft } from "../../../engine/input/assemble.ts";
import { mergeGroupCounts } from "../../../engine/input/groups.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { type Matrix, rowOf, takeMatrix } from "../../../math/matrix.ts";
import { doubles } from "../../../math/pooled.ts";
import type { Chunk } from "../../../series/chunk.ts";
import { curveLength, toCurve } from "../../../series/curve.ts";
import { type Grid, tableGrid } from "../../../series/grid.ts";
import { type ColumnCounts, fitField } from "../../../series/records.ts";
import type { Stores } from "../../../stores/stores.ts";
import { chooseGrouping, nameGroupsIn, type SampledGroup, sampleGroups } from "../grouping.ts";
import type { FeaturePipeline } from "../pipeline.ts";
import { chooseClusterGrid, chunkPreparer, clockFinder, mayBeBehaviour, normalizationOf } from "../prepare.ts";
import type { ClusterSettings } from "../settings/index.ts";
import { checkEffort } from "../settings/suitability.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";

interface FittedGroup {
  readonly pipeline: FeaturePipeline;
  readonly sampling: SamplingRule;
  readonly yardstick: Yardstick;
  readonly sample: { readonly vectors: Matrix; readonly curves: Matrix; readonly places: readonly number[] };
}

export const FITTED = new Slot<{
  readonly by: string;
  readonly groups: readonly Omit<FittedGroup, "sample">[];
  readonly warnings: readonly string[];
}>("fitted");

/**
 * Each group's random sample, which spares `finalizeModel` from computing its features again. `places` are those of
 * its rows among the chunks that `sampleGroups` gives.
 */
export const SAMPLES = new Slot<readonly FittedGroup["sample"][]>("samples");

/** Chunks on whose held-out days k is chosen. */
const HALVED = 1000;
/** Bounds a sample's memory where the grid is far longer than the chunks. */
const MAX_PREPARED_VALUES = 8e6;

/** Decides which series are clustered apart. On a sample of each group, fixes the grid and fits the features. */
export async function fit(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, workspace = NO_WORKSPACE } = stores;
  const manifest = await CLUSTER_MANIFEST.get(objects, state);
  const shards = await ASSEMBLED.all(objects, state, state.shards);
  if (shards.every(({ inFit }) => inFit === 0)) throw nothingLeft(manifest, shards);
  const counts = mergeGroupCounts(shards);
  const by = chooseGrouping(manifest.settings, counts);
  const { mark } = workspace;
  const sampled = await sampleGroups(state, stores, shards, by);
  // The samples have arrays of their own.
  workspace.rewind(mark);

  const outcomes = sampled.map((group) => {
    const metrics =
      by === "none" && manifest.settings.by === undefined
        ? counts?.map(({ name }) => name)
        : group.sample.map(({ metric }) => metric);
    const metricName = metrics && new Set(metrics).size === 1 ? metrics[0] || null : null;
    try {
      return fitGroup({ ...group, metricName, share: 1 / sampled.length }, manifest, shards, workspace);
    } catch (error) {
      // One metric that cannot be clustered does not hold back the others.
      if (error instanceof InputError) return error;
      throw error;
    }
  });
  const fitted = outcomes.flatMap((outcome) => (outcome instanceof InputError ? [] : outcome));
  if (fitted.length === 0) throw outcomes[0];
  const failures = outcomes.map((one) => (one instanceof InputError ? [`Not clustered. ${one.message}`] : []));
  const names = sampled.map(({ name = "" }) => name);
  const [groups, samples] = [fitted.map(({ sample: _, ...group }) => group), fitted.map(({ sample }) => sample)];
  await SAMPLES.put(objects, state, samples);
  await FITTED.put(objects, state, { by, groups, warnings: nameGroupsIn(failures, names) });
  return state;
}

/** `share` is the group's part of what the run may spend on samples. */
function fitGroup(
  group: SampledGroup & { readonly metricName: string | null; readonly share: number },
  manifest: Manifest<ClusterSettings>,
  shards: readonly Assembled[],
  workspace: Workspace,
): FittedGroup {
  const { name = "", sample: chunks, metricName, inFit, share } = group;
  if (chunks.length === 0) throw nothingLeft(manifest, shards);
  const { roles, dated, combined } = manifest;
  const isTable = roles.layout === "table";
  const asked = manifest.settings;
  const settings = isTable ? asked : { ...asked, normalize: normalizationOf(asked) };
  const grid = isTable ? gridOfTable(manifest, shards) : chooseClusterGrid(group, settings, dated);
  const placement = { grid, settings, dated };

  const marksGaps = mayBeBehaviour(settings);
  let prepared = prepareSample(chunks, placement, manifest, marksGaps, workspace);
  const kind = isTable ? "raw" : chooseKind(prepared, settings);
  if (marksGaps && kind !== "behaviour") prepared = prepareSample(chunks, placement, manifest, false, workspace);
  const featurizer = fitFeaturizer(kind, prepared, isTable ? { ...settings, normalize: "none" } : settings);
  const width = featureNames(featurizer, combined).length;
  const metric = distanceOf(settings, width, featurizer.states.length);
  checkMemory(width, shards);
  checkEffort(metric, width);

  const [extract, { series, walls, places }] = [extractorOf(featurizer, prepared.scratch), prepared];
  const allFeatures = takeMatrix(workspace, Float64Array, series.length, width);
  allFeatures.data.fill(0);
  const [leastK, mostK] = rangeOfK(settings.k);
  const halved = kind === "behaviour" && leastK < mostK ? series.slice(0, HALVED) : [];
  const halves = halved.map(() => [doubles(width), doubles(width)]);
  const features = series.map((values, row) => {
    const out = rowOf(allFeatures, row);
    extract(values, out, walls[row], halves[row]);
    return out;
  });
  const fitted = followsTime(settings) ? fitSharedScaler(features, settings) : fitScaler(features);
  // These distances have a meaning of their own, so the sample's spread does not set their scale.
  const frame = kind === "behaviour" ? { ...fitted, scale: 1 / Math.sqrt(width) } : fitted;
  const vectorsOf = (rows: readonly Float64Array[]): Matrix => {
    const vectors = takeMatrix(workspace, Float32Array, rows.length, width);
    for (const [row, own] of rows.entries()) toVector(frame, own, vectors.data, row * width);
    return vectors;
  };
  const curves = takeMatrix(workspace, Float32Array, series.length, (combined.length || 1) * curveLength(grid));
  for (const [row, values] of series.entries()) toCurve(values, curves, row);
  const pipeline = { ...placement, roles, combined, group: name, metricName, featurizer, frame, metric };
  const sampling = samplingRule(features, frame, metric, { population: prepared.passRate * inFit, share }, settings);
  const yardstick: Yardstick =
    kind === "behaviour"
      ? { unit: 1 / frame.scale, halves: [0, 1].map((half) => vectorsOf(halves.map((both) => both[half]))) }
      : { isOneShape: !isTable && leastK === 1 && haveOneShape(series) };
  return { pipeline, sampling, yardstick, sample: { vectors: vectorsOf(features), curves, places } };
}

function gridOfTable({ measures, settings }: Manifest<ClusterSettings>, shards: readonly Assembled[]): Grid {
  const countsOf = (column: number): ColumnCounts[] => shards.map(({ columnCounts }) => columnCounts[column]);
  return tableGrid(measures.map((name, i) => fitField(name, countsOf(i), settings)));
}

function prepareSample(
  chunks: readonly Chunk[],
  placement: Pick<FeaturePipeline, "grid" | "settings" | "dated">,
  { inputs }: Manifest,
  marksGaps: boolean,
  workspace: Workspace,
): FeatureSample & { places: number[]; passRate: number } {
  const { grid, settings, dated } = placement;
  const [prepare, clockOf] = [chunkPreparer(placement, marksGaps), clockFinder(placement)];
  const width = grid.length * chunks[0].tracks.length;
  const series: Float64Array[] = [];
  const places: number[] = [];
  const rows = Math.min(chunks.length, Math.ceil(MAX_PREPARED_VALUES / width));
  const room = takeMatrix(workspace, Float64Array, rows, width);
  let [tried, best] = [0, 0];
  for (; tried < chunks.length && series.length < rows; tried++) {
    const out = rowOf(room, series.length);
    const { coverage } = prepare(chunks[tried], out);
    if (coverage >= settings.minCoverage) {
      series.push(out);
      places.push(tried);
    }
    best = Math.max(best, coverage);
  }
  if (series.length === 0) {
    throw new EmptyInputError(
      `${listed(inputs, 3)}: no series covers enough of the grid of ${grouped(grid.length)} steps; the best covers ${Math.floor(100 * best)}%. Lower --min-coverage, or give a longer --step or a shorter --chunk.`,
    );
  }
  const step = dated || settings.step !== undefined ? grid.step : undefined;
  const walls = places.map((place) => clockOf(chunks[place]));
  const areColumns = new Set(chunks.map(({ metric }) => metric)).size > 1;
  const sample = { length: grid.length, series, walls, step, areColumns, scratch: new Scratch(workspace) };
  return { ...sample, places, passRate: series.length / tried };
}

function checkMemory(width: number, shards: readonly Assembled[]): void {
  const bytes = 4 * width * shards.reduce((most, { chunks }) => Math.max(most, chunks), 0);
  if (bytes <= LIMITS.shardVectorBytes) return;
  throw new InputError(
    `${grouped(width)} features a series need ${grouped(bytes / 2 ** 20)} MiB in one task, above the limit of ${grouped(LIMITS.shardVectorBytes / 2 ** 20)}. Use --features shape, a longer --step or a lower --shard-points.`,
  );
}
