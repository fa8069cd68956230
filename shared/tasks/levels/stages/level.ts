import { InputError } from "../../../core/errors.ts";
import { nameSeries } from "../../../core/series-names.ts";
import { rangeOfK } from "../../../core/settings/fitting.ts";
import type { Settings } from "../../../core/settings/index.ts";
import { measureOf } from "../../../core/units.ts";
import { ASSEMBLED } from "../../../engine/input/assemble.ts";
import { readChunks } from "../../../engine/input/blocks.ts";
import { MANIFEST } from "../../../engine/input/plan.ts";
import { planWholeSeries } from "../../../engine/input/whole-series.ts";
import { mergeTotals, type Totals } from "../../../engine/run-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { CheckedRequest, RunState } from "../../../engine/stage.ts";
import { sum } from "../../../math/statistics.ts";
import { countPoints } from "../../../series/chunk.ts";
import { numbered } from "../../../stores/keys.ts";
import type { Stores } from "../../../stores/stores.ts";
import { writeTable } from "../../../tables/write.ts";
import { type LevelSummary, mergeLevelSummaries, summarizeLevels } from "../statistics/level-summary.ts";
import { levelsOf } from "../statistics/levels.ts";
import { levels } from "../tables.ts";

export interface ShardLevels extends Totals {
  readonly summary: LevelSummary;
}

export const SHARD_LEVELS = new Slot<ShardLevels>("levelled");

const MAX_LEVELS = 50;

export async function planLevels(request: CheckedRequest, stores: Stores): Promise<RunState> {
  const { k = 3 } = request.settings as { k?: number | string };
  const [low, high] = rangeOfK(k);
  // A level holds until the next point.
  if (low === high && low >= 1 && low <= MAX_LEVELS) return planWholeSeries(request, stores, { k, fill: "previous" });
  throw new InputError(`--k cannot be ${JSON.stringify(k)} for levels: give one whole number from 1 to ${MAX_LEVELS}.`);
}

/** Writes the levels of one shard's series, and a summary of them. */
export async function level(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [{ settings, roles }, assembled] = await Promise.all([
    MANIFEST.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
  ]);
  const [k] = rangeOfK((settings as Settings & { k: number | string }).k);
  const chunks = await readChunks(state, shard, assembled, stores);
  const found = chunks.map(({ id, metric, tracks: [track] }) => ({
    id,
    name: nameSeries(id, metric, roles.id),
    unit: measureOf(metric || id, settings).unit,
    track,
    levels: levelsOf(track, k),
  }));
  const rows = found.flatMap(({ id, levels: own }) => own.map((one, i) => ({ series_id: id, level: i, ...one })));
  await writeTable(objects, state, levels, rows, numbered(shard));
  await SHARD_LEVELS.at(shard).put(objects, state, {
    series: chunks.length,
    points: sum(chunks.map(countPoints)),
    rejectSummary: assembled.rejectSummary,
    summary: summarizeLevels(found, k),
  });
}

export function mergeShardLevels(a: ShardLevels, b: ShardLevels): ShardLevels {
  return { ...mergeTotals(a, b), summary: mergeLevelSummaries(a.summary, b.summary) };
}
