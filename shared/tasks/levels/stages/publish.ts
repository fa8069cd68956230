import { counted } from "../../../core/wording.ts";
import { commit } from "../../../engine/commit.ts";
import { ASSEMBLED, nothingLeft } from "../../../engine/input/assemble.ts";
import { MANIFEST } from "../../../engine/input/plan.ts";
import type { TaskResult } from "../../../engine/run-summary.ts";
import { summarizeRun } from "../../../engine/run-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { savePage } from "../../../report/kit/page.ts";
import type { Stores } from "../../../stores/stores.ts";
import { rejects } from "../../../tables/rejects.ts";
import { levelsPage } from "../report.ts";
import type { Level } from "../statistics/levels.ts";
import { levels } from "../tables.ts";
import { mergeShardLevels, SHARD_LEVELS } from "./level.ts";

export interface LevelsResult extends TaskResult {
  readonly k: number;
  /** The few series that spend the most time at their highest level. */
  readonly busiest: readonly { readonly id: string; readonly name: string; readonly levels: readonly Level[] }[];
  /** Where the HTML report is: a path or an S3 address. */
  readonly report?: string;
}

const LISTED = 10;

/** Merges the shards' summaries, draws the report, and commits the run. */
export async function publishLevels(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [manifest, total] = await Promise.all([
    MANIFEST.get(objects, state),
    SHARD_LEVELS.reduce(objects, state, state.shards, mergeShardLevels),
  ]);
  if (total.series === 0) throw nothingLeft(manifest, await ASSEMBLED.all(objects, state, state.shards));
  const { settings, dated, startedAt } = manifest;
  const { summary } = total;
  const [k, fewer] = [summary.shares.length, total.series - summary.complete];
  const { result, row } = summarizeRun(state, manifest, total);
  const warnings = [...result.warnings];
  if (fewer > 0) {
    warnings.push(
      `${counted(fewer, "series has", "series have")} fewer than ${k} different values, and so fewer levels.`,
    );
  }
  const page = levelsPage({ ...result, warnings }, summary, dated ? settings.timezone : undefined);
  await commit<LevelsResult>(state, stores, {
    startedAt,
    tables: [levels, rejects],
    row: { ...row, k },
    report: await savePage(objects, state, page),
    result: {
      ...result,
      warnings,
      k,
      busiest: summary.busiest.slice(0, LISTED).map((one) => ({ id: one.id, name: one.name, levels: one.levels })),
    },
  });
  return state;
}
