import { indices } from "../../math/statistics.ts";
import { headText, type Part, type Source } from "../text/source.ts";
import { skim, tokenize } from "../text/tokenizer.ts";
import { findLineStarts, partsFrom } from "./cut.ts";
import { findDelimiter } from "./delimiter.ts";
import { checkWidth, type Dialect, type Format } from "./format.ts";
import { CORNER, findHeading, type GridRow } from "./header.ts";

interface DelimitedDialect extends Dialect {
  readonly delimiter: string;
  readonly body: Part;
}

const MARKUP = /^\s*(<(\?xml|!doctype|html|table)\b|%PDF)/i;
const DELIMITER_NAMES = new Map(
  Object.entries({ ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces" }),
);

/** Text may have a stray control code, as fixed-width exports leave. In compressed data, one byte in twelve is one. */
function isText(bytes: Uint8Array): boolean {
  let controls = 0;
  for (const byte of bytes) if (byte < 9 || (byte > 13 && byte < 26)) controls++;
  return controls < Math.max(3, bytes.length / 32);
}

/** Passes Excel's `sep=` line, and all but the last of the opening comments, which may be the header. */
function skipPreamble(source: Source, headerLine: number | undefined): { text: Part; stated?: string } {
  const { whole } = source;
  const head = source.head.toString("latin1", whole.start);
  const [separator = "", stated] = /^"?sep=([\t -~])"?[,;\t]*(?:\r\n?|\n)/i.exec(head) ?? [];
  const above = headerLine && Math.max(0, headerLine - whole.firstLine);
  const length = headerLine
    ? (new RegExp(`^(?:[^\\r\\n]*(?:\\r\\n|\\r(?!\\n)|\\n)){0,${above}}`).exec(head)?.[0].length ?? 0)
    : separator.length + (/^(?:#[^\r\n]*[\r\n]+(?=#))*/.exec(head.slice(separator.length))?.[0].length ?? 0);
  const start = whole.start + length;
  const lines = length === 0 ? 0 : skim(source.head.subarray(whole.start, start)).lines;
  return { text: { ...whole, start, firstLine: whole.firstLine + lines }, stated };
}

interface PlacedRow extends GridRow {
  readonly start: number;
  readonly width: number;
}

export async function firstRows(source: Source, delimiter: string, text: Part, size = CORNER): Promise<PlacedRow[]> {
  const rows: PlacedRow[] = [];
  for await (const batch of tokenize(source, delimiter, size.columns, text)) {
    for (let row = 0; row < batch.rows; row++) {
      const width = batch.width(row);
      checkWidth(source, width);
      const cells = indices(Math.min(width, size.columns)).map((column) => batch.cell(row, column));
      if (cells.some(Boolean))
        rows.push({ cells, width, line: batch.line(row), start: text.start + batch.offset(row) });
      if (rows.length === size.rows) return rows;
    }
  }
  return rows;
}

/** The text from a row on, or none. */
export const textFrom = (row?: PlacedRow): Part =>
  row ? { start: row.start, end: Number.POSITIVE_INFINITY, firstLine: row.line } : { start: 0, end: 0, firstLine: 1 };

/** A row may be wider than the corner in which it was found. */
export async function allCells(source: Source, delimiter: string, row: PlacedRow): Promise<readonly string[]> {
  if (row.width === row.cells.length) return row.cells;
  return (await firstRows(source, delimiter, textFrom(row), { rows: 1, columns: row.width }))[0].cells;
}

/** CSV, TSV and their kin. */
export const delimited: Format<DelimitedDialect> = {
  name: "csv",
  recognises: (source) => isText(source.head.subarray(0, 1024)) && !MARKUP.test(headText(source, 64)),
  batches: (source, { delimiter, columns, body }, part = body) => tokenize(source, delimiter, columns.length, part),

  async describe(source, settings) {
    const { text, stated } = skipPreamble(source, settings.header);
    const opening = source.head.toString("latin1", text.start, text.start + 4096);
    const isEnough = source.isShort || opening.split(/[\r\n]+/, 30).length === 30;
    const delimiter = stated ?? findDelimiter(isEnough ? opening : source.head.toString("latin1", text.start)) ?? ",";
    const rows = await firstRows(source, delimiter, text);
    const { header, data, traits } = findHeading(source, rows, settings.header);
    const names = header ? await allCells(source, delimiter, header) : [];
    // R leaves out the name of its first column, which holds the rows' names.
    const isLonger = data.length > 1 && data.every(({ width }) => width === names.length + 1);
    const isShifted = isLonger && /^"[^"]*"[^\r\n]*"\r?\n"/.test(opening);
    const columns = header
      ? [...(isShifted ? [""] : []), ...names.with(0, names[0].replace(/^#\s*(?=\S)/, ""))]
      : indices(Math.max(0, ...data.map(({ width }) => width))).map(() => "");
    return {
      delimiter,
      columns,
      isGrid: true,
      headerLine: header?.line,
      traits: [DELIMITER_NAMES.get(delimiter) ?? `separated by "${delimiter}"`, ...traits],
      body: textFrom(data[0]),
    };
  },

  async cut(source, { delimiter, columns, body }, bytes) {
    const { starts, metQuote } = await findLineStarts(source, body, bytes, true);
    if (!metQuote) return partsFrom(starts);
    // From here on, only the tokenizer can tell a line end from a line break inside quotes.
    const rest = starts[starts.length - 1];
    const due = (): number => starts[starts.length - 1].start + bytes;
    for await (const batch of tokenize(source, delimiter, columns.length, rest)) {
      const startOf = (row: number): number => rest.start + batch.offset(row);
      for (let row = 0; row < batch.rows && startOf(batch.rows - 1) >= due(); row++) {
        if (startOf(row) >= due()) starts.push({ ...body, start: startOf(row), firstLine: batch.line(row) });
      }
      if (due() >= source.file.size) break;
    }
    return partsFrom(starts);
  },
};
