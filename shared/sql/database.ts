import { tmpdir } from "node:os";
import { join } from "node:path";
import type { DuckDBConnection } from "@duckdb/node-api";
import { errorMessage } from "../core/errors.ts";
import { sqlText } from "./text.ts";

/** It runs one statement at a time, so each use gets its own. */
export type Connection = DuckDBConnection & Disposable;

export interface Database extends Disposable {
  connect(): Promise<Connection>;
}

/** One thread: stages are already spread over the cores. */
const MODEST = { threads: "1", memory_limit: "1GB" };

async function openDatabase(options: Record<string, string>): Promise<Database> {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const instance = await DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    allow_community_extensions: "false",
    temp_directory: join(tmpdir(), `seriesflock-spill-${crypto.randomUUID()}`),
    ...options,
  });
  return {
    async connect(): Promise<Connection> {
      const connection = await instance.connect();
      return Object.assign(connection, { [Symbol.dispose]: () => connection.closeSync() });
    },
    [Symbol.dispose]: () => instance.closeSync(),
  };
}

let trusted: Promise<Database> | undefined;

/** A connection for the project's own SQL, which may touch files. */
export async function connect(): Promise<Connection> {
  trusted ??= openDatabase(MODEST);
  return (await trusted).connect();
}

/** A database for users' SQL: it reaches no file but `paths`, loads nothing, and cannot be reconfigured. */
export async function openSandbox(timezone: string, paths: readonly string[] = []): Promise<Database> {
  const sandbox = await openDatabase(paths.length === 0 ? MODEST : {});
  using connection = await sandbox.connect();
  await connection.run(`
    SET GLOBAL TimeZone = ${sqlText(timezone)};
    SET allowed_paths = [${paths.map(sqlText).join(", ")}]::VARCHAR[];
    SET enable_external_access = false;
    SET lock_configuration = true`);
  return sandbox;
}

/** DuckDB's message without its echo of our SQL. */
export function sqlFailure(error: unknown): string {
  return errorMessage(error)
    .replace(/\s*LINE \d+:.*/s, "")
    .replace(/^(Failed to \w+ \w+: )?([\w ]+ Error: )?/, "")
    .replace(/\s+/g, " ")
    .replace(/[.!]$/, "");
}
