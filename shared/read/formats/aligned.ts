import { indices, median } from "../../math/statistics.ts";
import { cellBatch } from "../cells/cell-batch.ts";
import { isNumberLike } from "../cells/numbers.ts";
import { headText, type Source } from "../text/source.ts";
import { findDelimiter } from "./delimiter.ts";
import { checkWidth, type Dialect, type Format } from "./format.ts";
import { CORNER, findHeading, type GridRow } from "./header.ts";
import { type Excerpt, readLines } from "./lines.ts";

interface AlignedDialect extends Dialect {
  readonly firstLine: number;
  /** Whether a date and the time of day after it are one cell. */
  readonly joinsTimes: boolean;
}

/** A date and the time of day after it, as in `2025-03-17 10:00` and `Mar 17 10:00`. */
const DATE_AND_CLOCK = /(\d[-./]\d+|\b(Jan|Feb|Ma[ry]|Apr|Ju[nl]|Aug|Sep|Oct|Nov|Dec) +\d\d?) \d\d?:\d\d/g;

function cellsOf(text: string, joinsTimes: boolean): string[] {
  const joined = joinsTimes ? text.replace(DATE_AND_CLOCK, (time) => time.replace(/\s+/g, "\0")) : text;
  const cells = joined.replace(/^#\s*/, "").split(/\s+(?![AP]M\b)/);
  return cells.map((cell) => cell.replaceAll("\0", " "));
}

function firstLines(source: Source): Excerpt[] {
  const lines = headText(source, 1 << 14)
    .split(/\r\n?|\n/)
    .slice(0, source.isShort ? undefined : -1);
  return lines
    .map((text, i) => ({ text: text.trim(), line: source.whole.firstLine + i }))
    .filter(({ text }) => /[^\s=+-]/.test(text))
    .slice(0, CORNER.rows);
}

/** A table whose columns are set apart by any number of blanks, as programs print them. */
export const aligned: Format<AlignedDialect> = {
  name: "aligned-text",
  recognises(source) {
    if (findDelimiter(headText(source, 4096)) !== undefined) return false;
    const lines = firstLines(source);
    const lower = lines.slice(lines.length >> 1).map(({ text }) => cellsOf(text, true));
    const width = median(lower.map(({ length }) => length));
    const fitting = lower.filter((cells) => cells.length === width && cells.some(isNumberLike));
    return width > 1 && fitting.length > 0.7 * lower.length;
  },

  async describe(source, settings) {
    const lines = firstLines(source);
    const joinsTimes = !lines.some(({ text }) => /\b(date|datum|day) +(time|zeit|uhrzeit)\b/i.test(text));
    const rows = lines.map(({ text, line }): GridRow => ({ line, cells: cellsOf(text, joinsTimes) }));
    const width = Math.ceil(median(rows.slice(rows.length >> 1).map(({ cells }) => cells.length)));
    checkWidth(source, width);
    // A title has words in place of names, and they would stand above the wrong columns.
    const fitting = rows.filter(({ cells, line }) => cells.length === width || line === settings.header);
    const { header, data, traits } = findHeading(source, fitting, settings.header);
    return {
      columns: indices(width).map((i) => header?.cells[i] ?? ""),
      isGrid: true,
      headerLine: header?.line,
      firstLine: data[0]?.line ?? Number.MAX_SAFE_INTEGER,
      joinsTimes,
      traits,
    };
  },

  async *batches(source, { columns, firstLine, joinsTimes }) {
    for await (const some of readLines(source)) {
      const lines = some.filter(({ line, text }) => line >= firstLine && /[^\s=+-]/.test(text));
      const rows = lines.map(({ text }) => cellsOf(text, joinsTimes));
      // With a cell too few or too many, nothing shows which column the others belong to.
      const faults = rows.flatMap(({ length }, row) =>
        length === columns.length ? [] : [[row, "the row has another number of cells than the rest"] as const],
      );
      const [cells, numbers] = [columns.map((_, i) => rows.map((row) => row[i])), lines.map(({ line }) => line)];
      if (rows.length > 0)
        yield cellBatch(cells, numbers, { faults: new Map(faults), records: lines.map(({ text }) => text) });
    }
  },
};
