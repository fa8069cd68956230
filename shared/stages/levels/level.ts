import { InputError } from "../../job/errors.ts";
import { rangeOfK } from "../../job/settings/clustering.ts";
import { sum } from "../../math/statistics.ts";
import { type LevelSummary, mergeLevelSummaries, summarizeLevels } from "../../relate/level-summary.ts";
import { countPoints } from "../../series/chunk.ts";
import { numbered } from "../../stores/keys.ts";
import type { Stores } from "../../stores/stores.ts";
import { levels } from "../../tables/definitions/levels.ts";
import { writeTable } from "../../tables/write.ts";
import { mergeTotals, type Totals } from "../account.ts";
import { ASSEMBLED, readChunks } from "../assemble.ts";
import { MANIFEST } from "../plan.ts";
import { Slot } from "../scratch.ts";
import type { RunRequest, RunState } from "../stage.ts";
import { planWholeSeries } from "../whole-series.ts";

export interface Levelled extends Totals {
  readonly summary: LevelSummary;
}

export const LEVELLED = new Slot<Levelled>("levelled");

const MAX_LEVELS = 50;

export async function planLevelling(request: RunRequest, stores: Stores): Promise<RunState> {
  const { k = 3 } = request.settings;
  const [low, high] = rangeOfK(k);
  if (low === high && low >= 1 && low <= MAX_LEVELS) return planWholeSeries(request, stores, { k });
  throw new InputError(`--k cannot be ${JSON.stringify(k)} for levels: give one whole number from 1 to ${MAX_LEVELS}.`);
}

/** Writes the levels of one shard's series, and a summary of them. */
export async function level(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [{ settings }, assembled, { levelsOf }] = await Promise.all([
    MANIFEST.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
    import("../../relate/levels.ts"),
  ]);
  const [k] = rangeOfK(settings.k);
  const { chunks } = await readChunks(state, shard, assembled, stores);
  const found = chunks.map(({ id, tracks: [track] }) => ({ id, track, levels: levelsOf(track, k) }));
  const rows = found.flatMap(({ id, levels: own }) => own.map((one, i) => ({ series_id: id, level: i, ...one })));
  await writeTable(objects, state, levels, rows, numbered(shard));
  await LEVELLED.at(shard).put(objects, state, {
    series: chunks.length,
    points: sum(chunks.map(countPoints)),
    ledger: assembled.ledger,
    summary: summarizeLevels(found, k),
  });
}

export function mergeLevelled(a: Levelled, b: Levelled): Levelled {
  return { ...mergeTotals(a, b), summary: mergeLevelSummaries(a.summary, b.summary) };
}
