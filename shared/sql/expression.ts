import { InputError } from "../core/errors.ts";
import { listed, nearest, quoted } from "../core/wording.ts";
import { type Connection, type Database, openSandbox, sqlFailure } from "./database.ts";
import { sqlName } from "./text.ts";

/** A column handed to SQL. NaN and "" stand for NULL; times are milliseconds since 1970. */
export type SqlColumn =
  | { readonly type: "DOUBLE" | "TIMESTAMPTZ" | "NULL"; readonly values: ArrayLike<number> }
  | { readonly type: "VARCHAR"; readonly values: ArrayLike<string> };

const sandboxes = new Map<string, Promise<Database>>();

/** Each zone's sandbox is kept for the life of the thread: opening it costs more than most small files do. */
async function connectIn(timezone: string): Promise<Connection> {
  const sandbox = sandboxes.get(timezone) ?? openSandbox(timezone);
  sandboxes.set(timezone, sandbox);
  return (await sandbox).connect();
}

/** Quotes names such as mem.total, which SQL would take for a table and its column. */
function withDottedNames(sql: string, names: readonly string[]): string {
  return sql.replace(/'[^']*'|"[^"]*"|[\p{L}_][\p{L}\d_.]*/gu, (word) =>
    word.includes(".") && names.includes(word) ? sqlName(word) : word,
  );
}

type Evaluation<Results> = (rows: number, column: (position: number) => SqlColumn) => Promise<Results>;

/** A user's SQL expression over named columns, evaluated in a sandbox a block of rows at a time. */
export interface Expression {
  /** Whether each row passes; NULL does not. */
  readonly test: Evaluation<boolean[]>;
  /** NULL is "". */
  readonly texts: Evaluation<string[]>;
  /** NULL is NaN. */
  readonly numbers: Evaluation<Float64Array>;
}

/** `origin` opens messages, as in `--where "x > 1"`. */
export async function parseExpression(
  sql: string,
  origin: string,
  names: readonly string[],
  timezone: string,
): Promise<Expression> {
  const used = await namesIn(sql, origin, timezone);
  const reads = [...new Set(used.map((name) => positionOf(name, names, origin)))];
  const select = async (type: string, ...[rows, column]: Parameters<Evaluation<unknown>>): Promise<unknown[]> => {
    const columns = reads.map(column);
    const named = columns.map(({ type }, i) => {
      const value = type === "TIMESTAMPTZ" ? `to_timestamp(c${i} / 1000)` : type === "NULL" ? type : `c${i}`;
      return `, ${value} AS ${sqlName(names[reads[i]])}`;
    });
    const cast = `CAST((${withDottedNames(sql, used)}\n) AS ${type})`;
    using connection = await connectIn(timezone);
    try {
      await loadBlock(connection, rows, columns);
      const query = `SELECT ${cast} FROM (SELECT "#row"${named.join("")} FROM block) ORDER BY "#row"`;
      return (await connection.runAndReadAll(query)).getColumns()[0] ?? [];
    } catch (cause) {
      throw new InputError(`${origin} cannot be evaluated: ${sqlFailure(cause)}.`, { cause });
    }
  };
  return {
    test: async (...block) => (await select("BOOLEAN", ...block)).map(Boolean),
    texts: async (...block) => (await select("VARCHAR", ...block)).map((text) => String(text ?? "")),
    numbers: async (...block) =>
      Float64Array.from(await select("DOUBLE", ...block), (one) => Number(one ?? Number.NaN)),
  };
}

function positionOf(name: string, names: readonly string[], origin: string): number {
  const position = names.findIndex((one) => one.toLowerCase() === name.toLowerCase());
  if (position >= 0) return position;
  const meant = nearest(name, names);
  const cure = meant
    ? `Did you mean ${quoted(meant)}?`
    : `The columns are ${listed(names.map(quoted))}; text goes in 'single quotes'.`;
  throw new InputError(`${origin}: there is no column ${quoted(name)}. ${cure}`);
}

/** A temporary table is its connection's own, and ends with it. */
async function loadBlock(connection: Connection, rows: number, columns: readonly SqlColumn[]): Promise<void> {
  const definitions = columns.map(({ type }, i) => `, c${i} ${type === "VARCHAR" ? type : "DOUBLE"}`);
  await connection.run(`CREATE TEMPORARY TABLE block ("#row" INTEGER${definitions.join("")})`);
  const appender = await connection.createAppender("block", "main", "temp");
  for (let row = 0; row < rows; row++) {
    appender.appendInteger(row);
    for (const { values } of columns) {
      const value = values[row];
      if (typeof value === "number" && Number.isFinite(value)) appender.appendDouble(value);
      else if (typeof value === "string" && value !== "") appender.appendVarchar(value);
      else appender.appendNull();
    }
    appender.endRow();
  }
  appender.closeSync();
}

/** The columns that an expression refers to. DuckDB parses it, and it must be a single expression over one row. */
export async function namesIn(sql: string, origin: string, timezone: string): Promise<string[]> {
  using connection = await connectIn(timezone);
  const parse = async (select: string): Promise<{ node: { select_list?: unknown[] } }[]> => {
    const result = await connection.runAndReadAll("SELECT json_serialize_sql($1::VARCHAR)", [select]);
    const parsed = JSON.parse(String(result.value(0, 0)));
    if (parsed.error_message) throw new InputError(`${origin} is not an SQL expression: ${parsed.error_message}.`);
    return parsed.statements;
  };
  // Text that parses both bare and in brackets can neither close a bracket of ours nor add a clause.
  const statements = await parse(`SELECT ${sql}`);
  await parse(`SELECT (${sql}\n)`);
  const names: string[] = [];
  const visit = (node: unknown): boolean => {
    if (typeof node !== "object" || node === null) return true;
    const { class: kind, column_names: path } = node as { class?: string; column_names?: string[] };
    if (kind === "COLUMN_REF" && path) names.push(path.join("."));
    return !["SUBQUERY", "WINDOW", "STAR"].includes(kind ?? "") && Object.values(node).every(visit);
  };
  const selected = statements[0].node.select_list ?? [];
  if (statements.length === 1 && selected.length === 1 && visit(selected)) return names;
  throw new InputError(`${origin} must be one expression over a single row, with no subquery, window or *.`);
}
