import * as library from "../../cli/library.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { longCsv, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

export function noise(length, seed) {
  const random = seededRandom(seed, "noise");
  return range(length).map(() => gaussian(random));
}

/** Runs a task on `{ id: values }` or a file's text, and gives its result with the rows of its table. */
async function perform(task, sql, input, options) {
  const space = workspace();
  const file = space.file("input.csv", typeof input === "string" ? input : longCsv(input));
  const result = await task(file, { store: space.store, workers: 1, ...options });
  return { space, result, rows: await space.query(sql) };
}

export async function correlate(input, options = {}) {
  const sql = "SELECT * EXCLUDE (run_id) FROM correlations ORDER BY series_a, place";
  const run = await perform(library.correlate, sql, input, options);
  return { ...run, pair: (a, b) => run.rows.find((row) => row.series_a === a && row.series_b === b) };
}

export const levels = (input, options = {}) =>
  perform(library.levels, "SELECT * EXCLUDE (job, run_id) FROM levels ORDER BY series_id, level", input, options);
