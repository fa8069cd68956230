import { counted } from "../../job/wording.ts";
import type { Level } from "../../relate/levels.ts";
import type { Stores } from "../../stores/stores.ts";
import { levels } from "../../tables/definitions/levels.ts";
import { rejects } from "../../tables/definitions/rejects.ts";
import { account } from "../account.ts";
import { ASSEMBLED } from "../assemble.ts";
import { commit } from "../commit.ts";
import { nothingLeft } from "../fit.ts";
import { MANIFEST } from "../plan.ts";
import type { TaskResult } from "../result.ts";
import type { RunState } from "../stage.ts";
import { LEVELLED, mergeLevelled } from "./level.ts";

export interface LevelsResult extends TaskResult {
  readonly k: number;
  /** The few series that spend the most time at their highest level. */
  readonly busiest: readonly { readonly id: string; readonly levels: readonly Level[] }[];
  /** Where the HTML report is: a path or an S3 address. */
  readonly report?: string;
}

const LISTED = 10;

/** Merges the shards' summaries, draws the report, and commits the run. */
export async function publishLevels(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [manifest, total, { levelsPage }, { savePage }] = await Promise.all([
    MANIFEST.get(objects, state),
    LEVELLED.reduce(objects, state, state.shards, mergeLevelled),
    import("../../report/levels/page.ts"),
    import("../../report/kit/page.ts"),
  ]);
  if (total.series === 0) throw nothingLeft(manifest, await ASSEMBLED.all(objects, state, state.shards));
  const { settings, dated, startedAt } = manifest;
  const { summary } = total;
  const [k, fewer] = [summary.shares.length, total.series - summary.complete];
  const { result, row } = account(state, manifest, total);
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
      busiest: summary.busiest.slice(0, LISTED).map((one) => ({ id: one.id, levels: one.levels })),
    },
  });
  return state;
}
