import { Scratch } from "../../../analysis/scratch.ts";
import { EmptyInputError, InputError } from "../../../core/errors.ts";
import { LIMITS } from "../../../core/limits.ts";
import { counted, grouped, listed, quoted } from "../../../core/wording.ts";
import { Zone } from "../../../core/zone.ts";
import { readSamples, wholeExtent } from "../../../engine/input/assemble.ts";
import { planWholeSeries } from "../../../engine/input/whole-series.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { CheckedRequest, RunState } from "../../../engine/stage.ts";
import { withoutGaps } from "../../../math/selection.ts";
import { sum } from "../../../math/statistics.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import { countPoints } from "../../../series/chunk.ts";
import { rejectChunk } from "../../../series/cut.ts";
import { chooseGrid, type Grid } from "../../../series/grid.ts";
import { instantAt } from "../../../series/positions.ts";
import { preparer } from "../../../series/prepare.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ByteRange, Stores } from "../../../stores/stores.ts";
import { readShard, surveyShards } from "../../per-series.ts";
import type { CorrelateSettings } from "../settings.ts";
import { toUnit, unitChanges } from "../statistics/gaps.ts";
import { ranker } from "../statistics/ranks.ts";
import type { Aligned } from "../statistics/relation.ts";
import { residualTaker } from "../statistics/residuals.ts";
import { type Block, toBlock } from "../statistics/screen.ts";
import { planSearch, type Search } from "../statistics/search.ts";

/** One shard's usable series, row for row. */
export interface Roster {
  readonly ids: readonly string[];
  /** Where each lies in `SERIES`. */
  readonly ranges: readonly ByteRange[];
  /** Points as read, and steps that have a value. */
  readonly points: readonly number[];
  readonly observed: number;
  readonly rejectSummary: RejectSummary;
}

/** Filled steps would correlate by themselves, so gaps stay unless `--fill` is given. */
const KEEPS_GAPS = new Slot<boolean>("keeps-gaps");
export const CLOCK = new Slot<{ readonly grid: Grid; readonly search: Search }>("clock");
export const ROSTER = new Slot<Roster>("roster");
export const SERIES = new Slot<Aligned>("series");
/** What the screens multiply: the values, and the changes within the search's stretch. */
export const BLOCKS = new Slot<{ readonly values: Block; readonly changes: Block | null }>("blocks");

export async function planCorrelating(request: CheckedRequest, stores: Stores): Promise<RunState> {
  const state = await planWholeSeries(request, stores, { minCoverage: 0 });
  await KEEPS_GAPS.put(stores.objects, state, request.settings.fill === undefined);
  return state;
}

/** Fixes the one grid that all series are put on, and what to look for on it. */
export async function fixClock(state: RunState, stores: Stores): Promise<RunState> {
  const { manifest, shards } = await surveyShards<CorrelateSettings>(state, stores);
  const { settings, dated, inputs } = manifest;
  const [sample] = await readSamples(state, shards, stores);
  const series = sum(shards.map(({ chunks }) => chunks));
  if (series === 1) {
    throw new EmptyInputError(
      `${listed(inputs, 3)}: correlate needs two series or more, and there is only ${quoted(sample[0].id)}. Add files, or name more columns with --value or --id.`,
    );
  }
  const extent = wholeExtent(shards);
  const grid = chooseGrid(sample, extent, { ...settings, align: "window" }, dated);
  const most = shards.reduce((count, { chunks }) => Math.max(count, chunks), 0);
  // A value, its rank and its two 16-bit copies.
  if (16 * most * grid.length > LIMITS.shardVectorBytes) {
    throw new InputError(
      `${grouped(most)} series on one clock of ${grouped(grid.length)} steps need over ${grouped(LIMITS.shardVectorBytes / 2 ** 20)} MiB in one task. Give a longer --step, a shorter period with --where, or a lower --shard-points.`,
    );
  }
  await CLOCK.put(stores.objects, state, { grid, search: planSearch(grid.length, series, settings) });
  return state;
}

/** Puts one shard's series on the grid, and sets aside those that can correlate with nothing. */
export async function align(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [{ grid, search }, keepsGaps] = await Promise.all([CLOCK.get(objects, state), KEEPS_GAPS.get(objects, state)]);
  const { manifest, chunks, totals } = await readShard<CorrelateSettings>(state, shard, stores);
  const { settings, dated } = manifest;
  const prepare = preparer(grid, { ...settings, normalize: "none" }, { keepsGaps });
  const [series, points, rejects]: [Aligned[], number[], Reject[]] = [[], [], []];
  const rank = ranker(grid.length);
  const times = new Float64Array(grid.length).map((_, i) => instantAt(grid, i));
  const takeResiduals =
    dated && settings.compare === "residuals"
      ? residualTaker(times, Zone.named(settings.timezone), new Scratch(stores.workspace))
      : undefined;
  for (const chunk of chunks) {
    const values = new Float64Array(grid.length);
    const coverage = prepare(chunk, values);
    const isMore = takeResiduals?.(values) ?? true;
    const [observed, ranks] = [withoutGaps(values).length, rank(values)];
    const detail = `${counted(Math.round(coverage * grid.length), "step")} of ${grouped(grid.length)}`;
    const reject = (reason: string, text?: string): unknown => rejects.push(rejectChunk(chunk, reason, text));
    if (coverage < settings.minCoverage) reject("the coverage is below --min-coverage", detail);
    else if (observed < search.minOverlap) reject("the series has fewer steps than --min-overlap", detail);
    else if (!isMore) reject("the series is all trend and rhythm; --compare values keeps it");
    else if (!toUnit(values)) reject("the series is flat, so it has no correlation");
    else {
      series.push({ id: chunk.id, values, ranks, observed });
      points.push(countPoints(chunk));
    }
  }

  const ids = series.map(({ id }) => id);
  const { stretch } = search;
  await BLOCKS.at(shard).put(objects, state, {
    values: toBlock(ids, grid.length, (row) => series[row].values),
    changes: stretch && toBlock(ids, stretch.to - stretch.from, (row) => unitChanges(series[row].values, stretch)),
  });
  const own = await setAside(objects, state, `align-${numbered(shard)}`, rejects);
  await ROSTER.at(shard).put(objects, state, {
    ids,
    ranges: await SERIES.at(shard).putMany(objects, state, series),
    points,
    observed: sum(series.map(({ observed }) => observed)),
    rejectSummary: mergeRejectSummaries([totals.rejectSummary, own]),
  });
}
