// The steps that the tasks which take each series whole have in common.

import type { Settings } from "../core/settings/index.ts";
import { commit } from "../engine/commit.ts";
import { ASSEMBLED, type Assembled, nothingLeft } from "../engine/input/assemble.ts";
import { readChunks } from "../engine/input/blocks.ts";
import { MANIFEST, type Manifest } from "../engine/input/plan.ts";
import { summarizeRun, type TaskResult, type Totals } from "../engine/run-summary.ts";
import type { RunState } from "../engine/stage.ts";
import { sum } from "../math/statistics.ts";
import { type Page, savePage } from "../report/kit/page.ts";
import { type Chunk, countPoints } from "../series/chunk.ts";
import type { Stores } from "../stores/stores.ts";
import { rejects } from "../tables/rejects.ts";
import type { TableDefinition } from "../tables/table.ts";

export interface ReportedResult extends TaskResult {
  /** Where the HTML report is: a path or an S3 address. */
  readonly report?: string;
}

export function readManifest<Own extends Settings>(state: RunState, { objects }: Stores): Promise<Manifest<Own>> {
  return MANIFEST.get(objects, state) as Promise<Manifest<Own>>;
}

/** One shard's series, and their totals before the task has set any aside. */
export async function readShard<Own extends Settings>(
  state: RunState,
  shard: number,
  stores: Stores,
): Promise<{ manifest: Manifest<Own>; chunks: Chunk[]; totals: Totals }> {
  const [manifest, assembled] = await Promise.all([
    readManifest<Own>(state, stores),
    ASSEMBLED.at(shard).get(stores.objects, state),
  ]);
  const chunks = await readChunks(state, shard, assembled, stores);
  const totals = {
    series: chunks.length,
    points: sum(chunks.map(countPoints)),
    rejectSummary: assembled.rejectSummary,
  };
  return { manifest, chunks, totals };
}

/** What is known of every shard. It fails if none has a series. */
export async function surveyShards<Own extends Settings>(
  state: RunState,
  stores: Stores,
): Promise<{ manifest: Manifest<Own>; shards: Assembled[] }> {
  const [manifest, shards] = await Promise.all([
    readManifest<Own>(state, stores),
    ASSEMBLED.all(stores.objects, state, state.shards),
  ]);
  if (shards.every(({ chunks }) => chunks === 0)) throw nothingLeft(manifest, shards);
  return { manifest, shards };
}

export interface Answer<Result extends TaskResult> {
  readonly manifest: Manifest;
  readonly totals: Totals;
  /** Those that the task has filled, besides `rejects`. */
  readonly tables: readonly TableDefinition[];
  /** The values that it chose for settings that were left open. */
  readonly used?: object;
  /** Its own warnings, each false if it does not apply. */
  readonly doubts: readonly (string | false)[];
  readonly own: Omit<Result, keyof TaskResult> & { readonly k?: number };
  pageOf(result: Result): Page;
}

/** Draws the report, and commits the run. */
export async function publish<Result extends TaskResult>(
  state: RunState,
  stores: Stores,
  { manifest, totals, tables, used, doubts, own, pageOf }: Answer<Result>,
): Promise<RunState> {
  const { result: common, row } = summarizeRun(state, manifest, totals, used);
  const warnings = [...common.warnings, ...doubts.filter((doubt) => doubt !== false)];
  const result = { ...common, warnings, ...own } as TaskResult as Result;
  await commit(state, stores, {
    startedAt: manifest.startedAt,
    tables: [...tables, rejects],
    row: { ...row, k: own.k },
    report: await savePage(stores.objects, state, pageOf(result)),
    result,
  });
  return state;
}
