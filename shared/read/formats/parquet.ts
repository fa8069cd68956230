import { InputError } from "../../core/errors.ts";
import { connect, sqlFailure, withConnection } from "../../sql/database.ts";
import { sqlName, sqlPath } from "../../sql/text.ts";
import { type Cell, CellBatch } from "../cells/cell-batch.ts";
import type { Source } from "../text/source.ts";
import type { Dialect, Format } from "./format.ts";

interface ParquetDialect extends Dialect {
  readonly types: readonly string[];
}

/** Types that a double holds exactly. The rest come as text, so that a 64-bit id keeps its digits. */
const FITS_A_DOUBLE = /^(DOUBLE|FLOAT|U?(TINYINT|SMALLINT|INTEGER))$/;

const scan = (path: string): string => `read_parquet(${sqlPath(path)}, hive_partitioning = false)`;

function unreadable(source: Source, cause: unknown): InputError {
  return new InputError(
    `${source.file.name} is not readable Parquet (${sqlFailure(cause)}). Copy or export it again.`,
    { cause },
  );
}

export const parquet: Format<ParquetDialect> = {
  name: "parquet",
  recognises: ({ head, seekable }) => seekable && head.toString("latin1", 0, 4) === "PAR1",

  async describe(source) {
    await using file = await source.asLocalFile();
    return await withConnection(async (connection) => {
      const result = await connection.runAndReadAll(`DESCRIBE FROM ${scan(file.path)}`).catch((cause) => {
        throw unreadable(source, cause);
      });
      const [columns, types] = result.getColumns().map((cells) => cells.map(String));
      return { columns, types };
    });
  },

  async *batches(source, { columns, types }) {
    const selected = columns.map(
      (name, i) => `${sqlName(name)}::${FITS_A_DOUBLE.test(types[i]) ? "DOUBLE" : "VARCHAR"}`,
    );
    await using file = await source.asLocalFile();
    const connection = await connect();
    try {
      await connection.run("SET TimeZone = 'UTC'");
      let record = 0;
      for await (const chunk of await connection.stream(`SELECT ${selected.join(", ")} FROM ${scan(file.path)}`)) {
        yield new CellBatch(
          chunk.getColumns() as Cell[][],
          Array.from({ length: chunk.rowCount }, () => ++record),
        );
      }
      // A stream that fails midway just ends, so the count is the only proof that it was whole.
      const expected = Number((await connection.runAndReadAll(`SELECT count(*) FROM ${scan(file.path)}`)).value(0, 0));
      if (record !== expected) throw new Error(`only ${record} of its ${expected} records could be read`);
    } catch (cause) {
      throw unreadable(source, cause);
    } finally {
      connection.closeSync();
    }
  },
};
