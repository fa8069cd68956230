import { InputError } from "../../core/errors.ts";
import { nameSeries } from "../../core/series-names.ts";
import { rangeOfK } from "../../core/settings/fitting.ts";
import type { Settings } from "../../core/settings/index.ts";
import { measureOf } from "../../core/units.ts";
import { counted } from "../../core/wording.ts";
import { planWholeSeries } from "../../engine/input/whole-series.ts";
import { mergeTotals, type Totals } from "../../engine/run-summary.ts";
import { Slot } from "../../engine/scratch.ts";
import type { CheckedRequest, RunState } from "../../engine/stage.ts";
import { numbered } from "../../stores/keys.ts";
import type { Stores } from "../../stores/stores.ts";
import { writeTable } from "../../tables/write.ts";
import { publish, type ReportedResult, readShard, surveyShards } from "../per-series.ts";
import { levelsPage } from "./report.ts";
import { type LevelSummary, mergeLevelSummaries, summarizeLevels } from "./statistics/level-summary.ts";
import { type Level, levelsOf } from "./statistics/levels.ts";
import { levels } from "./tables.ts";

export interface LevelsResult extends ReportedResult {
  readonly k: number;
  /** The few series that spend the most time at their highest level. */
  readonly busiest: readonly { readonly id: string; readonly name: string; readonly levels: readonly Level[] }[];
}

const SUMMARY = new Slot<Totals & LevelSummary>("levelled");
const MAX_LEVELS = 50;
const LISTED = 10;

export async function planLevels(request: CheckedRequest, stores: Stores): Promise<RunState> {
  const { k = 3 } = request.settings as { k?: number | string };
  const [low, high] = rangeOfK(k);
  // A level holds until the next point.
  if (low === high && low >= 1 && low <= MAX_LEVELS) return planWholeSeries(request, stores, { k, fill: "previous" });
  throw new InputError(`--k cannot be ${JSON.stringify(k)} for levels: give one whole number from 1 to ${MAX_LEVELS}.`);
}

/** Writes the levels of one shard's series, and a summary of them. */
export async function level(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { manifest, chunks, totals } = await readShard<Settings & { k: number | string }>(state, shard, stores);
  const [k] = rangeOfK(manifest.settings.k);
  const found = chunks.map(({ id, metric, tracks: [track] }) => ({
    id,
    name: nameSeries(id, metric, manifest.roles.id),
    unit: measureOf(metric || id, manifest.settings).unit,
    track,
    levels: levelsOf(track, k),
  }));
  const rows = found.flatMap(({ id, levels: own }) => own.map((one, i) => ({ series_id: id, level: i, ...one })));
  await writeTable(stores.objects, state, levels, rows, numbered(shard));
  await SUMMARY.at(shard).put(stores.objects, state, { ...totals, ...summarizeLevels(found, k) });
}

export async function publishLevels(state: RunState, stores: Stores): Promise<RunState> {
  const { manifest } = await surveyShards(state, stores);
  const totals = await SUMMARY.reduce(stores.objects, state, state.shards, (a, b) => ({
    ...mergeTotals(a, b),
    ...mergeLevelSummaries(a, b),
  }));
  const [k, fewer] = [totals.shares.length, totals.series - totals.complete];
  const some = counted(fewer, "series has", "series have");
  const busiest = totals.busiest.slice(0, LISTED).map((one) => ({ id: one.id, name: one.name, levels: one.levels }));
  return publish<LevelsResult>(state, stores, {
    manifest,
    totals,
    tables: [levels],
    doubts: [fewer > 0 && `${some} fewer than ${k} different values, and so fewer levels.`],
    own: { k, busiest },
    pageOf: (result) => levelsPage(result, totals, manifest.dated ? manifest.settings.timezone : undefined),
  });
}
