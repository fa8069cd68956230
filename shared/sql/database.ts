import { tmpdir } from "node:os";
import { join } from "node:path";
import type { DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { errorMessage } from "../core/errors.ts";
import { sqlText } from "./text.ts";

export type Connection = DuckDBConnection;

async function createInstance(options: Record<string, string>): Promise<DuckDBInstance> {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  return DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    allow_community_extensions: "false",
    temp_directory: join(tmpdir(), `seriesflock-spill-${crypto.randomUUID()}`),
    ...options,
  });
}

let trusted: Promise<DuckDBInstance> | undefined;

/** A connection for the project's own SQL, which may touch files. The caller closes it. */
export async function connect(): Promise<Connection> {
  // One thread: stages are already spread over the cores.
  trusted ??= createInstance({ threads: "1", memory_limit: "1GB" });
  return (await trusted).connect();
}

export async function withConnection<T>(use: (connection: Connection) => Promise<T>): Promise<T> {
  return lend(await connect(), use);
}

async function lend<T>(connection: Connection, use: (connection: Connection) => Promise<T>): Promise<T> {
  try {
    return await use(connection);
  } finally {
    connection.closeSync();
  }
}

export interface Sandbox {
  /** A connection runs one statement at a time, so each use gets its own. */
  withConnection<T>(use: (connection: Connection) => Promise<T>): Promise<T>;
  close(): void;
}

/** A database for users' SQL: it reaches no file but `paths`, loads nothing, and cannot be reconfigured. */
export async function openSandbox(timezone: string, paths: readonly string[] = []): Promise<Sandbox> {
  const instance = await createInstance(paths.length === 0 ? { threads: "1", memory_limit: "1GB" } : {});
  const sandbox: Sandbox = {
    withConnection: async (use) => lend(await instance.connect(), use),
    close: () => instance.closeSync(),
  };
  await sandbox.withConnection((connection) =>
    connection.run(`
      SET GLOBAL TimeZone = ${sqlText(timezone)};
      SET allowed_paths = [${paths.map(sqlText).join(", ")}]::VARCHAR[];
      SET enable_external_access = false;
      SET lock_configuration = true`),
  );
  return sandbox;
}

/** A sandbox for one use. */
export async function withSandbox<T>(
  paths: readonly string[],
  use: (connection: Connection) => Promise<T>,
): Promise<T> {
  const sandbox = await openSandbox("UTC", paths);
  return sandbox.withConnection(use).finally(sandbox.close);
}

/** DuckDB's message without its echo of our SQL. */
export function sqlFailure(error: unknown): string {
  return errorMessage(error)
    .replace(/\s*LINE \d+:.*/s, "")
    .replace(/^(Failed to \w+ \w+: )?([\w ]+ Error: )?/, "")
    .replace(/\s+/g, " ")
    .replace(/[.!]$/, "");
}
