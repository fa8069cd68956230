import { windows } from "../../cli/library.ts";
import { localStores } from "../../cli/local/stores.ts";
import { findHead } from "../../shared/tables/head.ts";
import { workspace } from "../support/workspace.ts";

export const MINUTE = 60_000;
export const T0 = Date.UTC(2024, 2, 4);

/** Events are [id, minutes after T0, value]. */
export const eventsCsv = (events) =>
  `host,time,delay\n${events.map(([id, minutes, value]) => `${id},${new Date(T0 + Math.round(minutes * MINUTE)).toISOString()},${value}\n`).join("")}`;

export const COLUMNS = { id: ["host"], time: "time", value: ["delay"] };

/** A workspace in which each call of `drop` writes a file and adds it to the windows. */
export function stream(defaults = {}) {
  const space = workspace();
  let count = 0;
  const add = (inputs, settings = {}) =>
    windows(inputs, { store: space.store, workers: 1, ...COLUMNS, ...defaults, ...settings });
  return {
    ...space,
    add,
    drop: (events, { name = `in/${count++}.csv`, ...settings } = {}) =>
      add(space.file(name, eventsCsv(events)), settings),
    total: async () => (await space.query("SELECT coalesce(sum(samples), 0) AS n FROM windows"))[0].n,
    /** The stored objects that the newest head does not name. It names only the root of a trie that has branched. */
    async strays() {
      const { objects, models } = localStores(space.store);
      const named = JSON.stringify(await findHead(models, "default"));
      return (await objects.list("windows/default/")).filter(({ key }) => !named.includes(`"${key}"`));
    },
    /** The current tables of a job, in one query, since starting DuckDB is what takes the time. */
    tables: (job = "default") =>
      space.query(
        `${["windows", "trends", "rollups"].map((name) => `SELECT '${name}' AS kind, * EXCLUDE (job, run_id) FROM ${name} WHERE job = '${job}'`).join(" UNION ALL BY NAME ")} ORDER BY kind, every, series_id, window_start`,
      ),
  };
}
