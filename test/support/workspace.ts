import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { predict, query, run } from "../../cli/library.ts";

export const CLI = resolve("dist/cli/main.js");

/** Public data sets. Tests that need them are skipped without it. */
export const DATA = process.env.SERIESFLOCK_DATA && resolve(process.env.SERIESFLOCK_DATA);
export const data = (path) => join(DATA, path);

/** A folder with a store in it, removed when the test ends. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), "seriesflock-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const store = join(folder, ".seriesflock");
  return {
    folder,
    store,
    file(name, content) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      return path;
    },
    run: (inputs, options = {}) => run(inputs, { store, workers: 1, ...options }),
    predict: (inputs, options = {}) => predict(inputs, { store, workers: 1, ...options }),
    query: (sql) => query(sql, { store }),
    cli: (args, options = {}) =>
      spawnSync(process.execPath, [CLI, ...args], { cwd: folder, encoding: "utf8", ...options }),
    /** Every file in the store, with its content. */
    snapshot: () =>
      readdirSync(store, { recursive: true, withFileTypes: true }).map((entry) => {
        const path = join(entry.parentPath, entry.name);
        return [path, entry.isFile() ? readFileSync(path, "base64") : null];
      }),
  };
}
