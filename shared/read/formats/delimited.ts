import { InputError } from "../../job/errors.ts";
import { LIMITS } from "../../job/limits.ts";
import { grouped } from "../../job/wording.ts";
import { indices } from "../../math/statistics.ts";
import type { Source } from "../source.ts";
import { type TextBatch, tokenize } from "../tokenizer.ts";
import type { Dialect, Format, Part } from "./format.ts";

interface DelimitedDialect extends Dialect {
  readonly delimiter: string;
  /** Everything below the header. */
  readonly body: Part;
}

const DELIMITERS = [",", "\t", ";", "|"];

function read(source: Source, { delimiter, columns, body }: DelimitedDialect, part = body): AsyncIterable<TextBatch> {
  const shape = { name: source.file.name, delimiter, columns: columns.length, firstLine: part.firstLine };
  return tokenize(source.stream(part), shape);
}

/** CSV, TSV and their kin. */
export const delimited: Format<DelimitedDialect> = {
  name: "csv",
  recognises: ({ head }) => !head.includes(0),
  batches: read,

  async describe(source) {
    const { name } = source.file;
    const start = source.head.toString("hex", 0, 3) === "efbbbf" ? 3 : 0;
    const [header] = source.head
      .toString("latin1", start)
      .trimStart()
      .replace(/"[^"]*"/g, "")
      .split(/[\r\n]/, 1);
    const delimiter = DELIMITERS.reduce((best, next) =>
      header.split(next).length > header.split(best).length ? next : best,
    );
    const end = Number.POSITIVE_INFINITY;
    let columns: string[] | undefined;
    for await (const batch of tokenize(source.stream({ start, end }), {
      name,
      delimiter,
      columns: LIMITS.columns,
      firstLine: 1,
    })) {
      const firstBodyRow = columns ? 0 : 1;
      if (!columns && batch.width(0) > LIMITS.columns) {
        throw new InputError(
          `${name} has more than the limit of ${grouped(LIMITS.columns)} columns. Export it with one point a row.`,
        );
      }
      columns ??= indices(batch.width(0)).map((column) => batch.cell(0, column));
      if (batch.rows <= firstBodyRow) continue;
      return {
        delimiter,
        columns,
        body: { start: start + batch.offset(firstBodyRow), end, firstLine: batch.line(firstBodyRow) },
      };
    }
    return { delimiter, columns: columns ?? [], body: { start: 0, end: 0, firstLine: 1 } };
  },

  // Only a pass from the start can tell a line end from a line break inside quotes. It also gives the line numbers.
  async cut(source, dialect, bytes) {
    const starts = [dialect.body];
    for await (const batch of read(source, dialect)) {
      const startOf = (row: number): number => dialect.body.start + batch.offset(row);
      const due = (): number => starts[starts.length - 1].start + bytes;
      for (let row = 0; row < batch.rows && startOf(batch.rows - 1) >= due(); row++) {
        if (startOf(row) >= due()) starts.push({ ...dialect.body, start: startOf(row), firstLine: batch.line(row) });
      }
      if (due() >= source.file.size) break;
    }
    return starts.map((part, i) => ({ ...part, end: starts[i + 1]?.start ?? part.end }));
  },
};
