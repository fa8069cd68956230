// DuckDB reads a file's rows. Where the file is not local, it reads a copy that holds only the footer and the row
// groups in question.

import { createWriteStream, writeFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { DuckDBType } from "@duckdb/node-api";
import { InputError } from "../../../core/errors.ts";
import { connect, sqlFailure } from "../../../sql/database.ts";
import { sqlPath } from "../../../sql/text.ts";
import { type TemporaryFolder, temporaryFolder } from "../../../stores/temporary.ts";
import type { Cell } from "../../cells/cell-batch.ts";
import { copies } from "../../text/inflate.ts";
import { collect, type Part, type Source } from "../../text/source.ts";
import { type Footer, MAGIC, ROW_NUMBER, type RowGroup, readFooter, runsOf } from "./footer.ts";

/** Row groups are fetched about this much at a time, so a file of any size passes through a small disk. */
const RUN_BYTES = 2 ** 26;
/** A file's first rows are looked at several times, so its first row group is kept in memory, up to this size. */
const KEPT_BYTES = 2 ** 28;
const MAX_COPY_GIB = 9;

export type Schema = readonly (readonly [name: string, type: DuckDBType])[];

const footers = new WeakMap<Source, Footer>();
const firstGroups = new WeakMap<Source, Uint8Array>();

const unreadable = ({ file }: Source, cause: unknown): InputError =>
  new InputError(`${file.name} is not readable Parquet (${sqlFailure(cause)}). Copy or export it again.`, { cause });

export async function footerOf(source: Source): Promise<Footer> {
  const footer = footers.get(source) ?? (await readFooter(source.file, source.stream));
  if (!footer) throw unreadable(source, "its footer is missing or damaged");
  footers.set(source, footer);
  return footer;
}

export async function schemaOf(source: Source): Promise<Schema> {
  using folder = folderFor(source);
  const table = await tableOf(source, folder?.path);
  using connection = await connect();
  const result = await connection.run(`FROM ${table} LIMIT 0`).catch((cause) => {
    throw unreadable(source, cause);
  });
  return result.columnNames().map((name, i) => [name, result.columnType(i)] as const);
}

/** The values of SQL expressions, for a part's rows or for all. */
export async function* chunksOf(
  source: Source,
  expressions: readonly string[],
  part?: Part,
): AsyncIterable<{ columns: Cell[][]; firstRow: number }> {
  const { groups, rows } = await footerOf(source);
  const wanted = groups.filter(({ firstRow }) => !part || (firstRow >= part.start && firstRow < part.end));
  // Most readers of a whole file want only its first rows, so their runs start small and double.
  const most = (before: number): number => (part ? RUN_BYTES : Math.min(RUN_BYTES, before));
  for (const run of runsOf(wanted, "bytes", most)) {
    const end = run.firstRow + run.rows;
    const filter = run.rows < rows ? `WHERE ${ROW_NUMBER} >= ${run.firstRow} AND ${ROW_NUMBER} < ${end}` : "";
    using folder = folderFor(source);
    const table = await tableOf(source, folder?.path, run, !part && run.firstRow === 0);
    using connection = await connect();
    try {
      await connection.run("SET TimeZone = 'UTC'");
      let { firstRow } = run;
      for await (const chunk of await connection.stream(`SELECT ${expressions.join(", ")} FROM ${table} ${filter}`)) {
        yield { columns: chunk.getColumns() as Cell[][], firstRow };
        firstRow += chunk.rowCount;
      }
      // A stream that fails midway just ends, so the count is the only proof that it was whole.
      if (firstRow !== end) throw new Error(`record ${firstRow + 1} of its ${rows} could not be read`);
    } catch (cause) {
      throw unreadable(source, cause);
    }
  }
}

/** None for a local file, which is read in place. */
const folderFor = ({ file }: Source): TemporaryFolder | undefined =>
  isAbsolute(file.key) ? undefined : temporaryFolder();

const readerOf = (path: string): string => `read_parquet(${sqlPath(path)}, hive_partitioning = false)`;

/** The SQL for the file, or for a copy in `folder`, where what lies between the run and the ends takes no room. */
async function tableOf(source: Source, folder?: string, run?: RowGroup, isKept = false): Promise<string> {
  if (!folder) return readerOf(source.file.key);
  const [{ file, stream }, { bytes: footer }, path] = [source, await footerOf(source), join(folder, "input")];
  const size = run ? run.end - run.start : 0;
  if (size > MAX_COPY_GIB * 2 ** 30) {
    throw new InputError(
      `${file.name} is read from a copy of one row group at a time, and a Lambda has room for ${MAX_COPY_GIB} GiB. Write it with smaller row groups.`,
    );
  }
  const write = (start: number, pieces: Uint8Array[] | AsyncIterable<Uint8Array>): Promise<void> =>
    pipeline(pieces, createWriteStream(path, { start, flags: "r+" }));
  writeFileSync(path, MAGIC);
  await write(file.size - footer.length, [footer]);
  if (run && isKept && size <= KEPT_BYTES) {
    const group = firstGroups.get(source) ?? (await collect(stream(run)));
    firstGroups.set(source, group);
    await write(run.start, [group]);
  } else if (run) await write(run.start, copies(stream(run)));
  return readerOf(path);
}
