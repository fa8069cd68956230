import type { DuckDBType } from "@duckdb/node-api";
import { InputError } from "../../../core/errors.ts";
import { connect, sqlFailure, withConnection } from "../../../sql/database.ts";
import { sqlPath } from "../../../sql/text.ts";
import type { ByteRange, FilePiece } from "../../../stores/stores.ts";
import type { Cell } from "../../cells/cell-batch.ts";
import { collect, type Source } from "../../text/source.ts";
import type { Part } from "../format.ts";
import { type Footer, MAGIC, type RowGroup, readFooter, runsOf } from "./footer.ts";

/** Row groups are fetched about this much at a time, so a file of any size passes through a small disk. */
const RUN_BYTES = 2 ** 26;
/** A file's first rows are looked at several times, so its first row group is kept in memory, up to this size. */
const KEPT_BYTES = 2 ** 28;
/** DuckDB's own column, by which it skips row groups. A file's column of that name hides it. */
const ROW_NUMBER = "file_row_number";

export type Schema = readonly (readonly [name: string, type: DuckDBType])[];

export interface Chunk {
  readonly columns: Cell[][];
  readonly firstRow: number;
}

const scan = (path: string): string => `read_parquet(${sqlPath(path)}, hive_partitioning = false)`;

const unreadable = ({ file }: Source, cause: unknown): InputError =>
  new InputError(`${file.name} is not readable Parquet (${sqlFailure(cause)}). Copy or export it again.`, { cause });

export const hidesRowNumbers = (schema: Schema): boolean => schema.some(([name]) => name.toLowerCase() === ROW_NUMBER);

const readers = new WeakMap<Source, Promise<ParquetReader>>();

/** Has DuckDB read a file's rows, from a local copy that holds only the footer and the row groups in question. */
export class ParquetReader {
  readonly footer: Footer;
  readonly #source: Source;
  #firstGroup: Uint8Array | undefined;

  static of(source: Source): Promise<ParquetReader> {
    const open = async (): Promise<ParquetReader> => {
      const footer = await readFooter(source.file, source.stream);
      if (!footer) throw unreadable(source, "its footer is missing or damaged");
      return new ParquetReader(source, footer);
    };
    const reader = readers.get(source) ?? open();
    readers.set(source, reader);
    return reader;
  }

  private constructor(source: Source, footer: Footer) {
    this.#source = source;
    this.footer = footer;
  }

  async schema(): Promise<Schema> {
    await using file = await this.#source.asLocalFile(this.#pieces());
    return await withConnection(async (connection) => {
      const result = await connection.run(`FROM ${scan(file.path)} LIMIT 0`).catch((cause) => {
        throw unreadable(this.#source, cause);
      });
      return result.columnNames().map((name, i) => [name, result.columnType(i)] as const);
    });
  }

  /** The values of SQL expressions, for a part's rows or for all. A file that is not `isDivisible` is fetched whole. */
  async *chunks(expressions: readonly string[], isDivisible: boolean, part?: Part): AsyncIterable<Chunk> {
    const groups = this.footer.groups.filter(
      ({ firstRow }) => !part || (firstRow >= part.start && firstRow < part.end),
    );
    const sizeOf = ({ start, end }: RowGroup): number => end - start;
    // Most readers of a whole file want only its first rows, so their runs start small and double.
    const most = (before: number): number => (part ? RUN_BYTES : Math.min(RUN_BYTES, before));
    for (const [i, run] of runsOf(groups, sizeOf, isDivisible ? most : () => Number.POSITIVE_INFINITY).entries()) {
      yield* this.#read(expressions, run, !part && i === 0);
    }
  }

  async *#read(expressions: readonly string[], run: RowGroup, isKept: boolean): AsyncIterable<Chunk> {
    const end = run.firstRow + run.rows;
    const filter =
      run.rows < this.footer.rows ? `WHERE ${ROW_NUMBER} >= ${run.firstRow} AND ${ROW_NUMBER} < ${end}` : "";
    await using file = await this.#source.asLocalFile(this.#pieces(run, isKept));
    const connection = await connect();
    try {
      await connection.run("SET TimeZone = 'UTC'");
      let firstRow = run.firstRow;
      const query = `SELECT ${expressions.join(", ")} FROM ${scan(file.path)} ${filter}`;
      for await (const chunk of await connection.stream(query)) {
        yield { columns: chunk.getColumns() as Cell[][], firstRow };
        firstRow += chunk.rowCount;
      }
      // A stream that fails midway just ends, so the count is the only proof that it was whole.
      if (firstRow !== end) throw new Error(`record ${firstRow + 1} of its ${this.footer.rows} could not be read`);
    } catch (cause) {
      throw unreadable(this.#source, cause);
    } finally {
      connection.closeSync();
    }
  }

  /** What a copy needs. A file that is local already is read in place, and then nothing here is run. */
  async *#pieces(range?: ByteRange, isKept = false): AsyncIterable<FilePiece> {
    const { file, stream } = this.#source;
    yield { at: 0, bytes: Buffer.from(MAGIC) };
    yield { at: file.size - this.footer.bytes.length, bytes: this.footer.bytes };
    if (!range) return;
    let at = range.start;
    if (isKept && range.end - at <= KEPT_BYTES) {
      this.#firstGroup ??= await collect(stream(range));
      yield { at, bytes: this.#firstGroup };
      return;
    }
    for await (const bytes of stream(range)) {
      yield { at, bytes };
      at += bytes.length;
    }
  }
}
