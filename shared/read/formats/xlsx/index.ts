import { InputError } from "../../../core/errors.ts";
import { listed, quoted } from "../../../core/wording.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { type Cell, cellBatch } from "../../cells/cell-batch.ts";
import { isTimeLike } from "../../cells/dates.ts";
import { isNumberLike } from "../../cells/numbers.ts";
import { folded } from "../../table/names.ts";
import type { Dialect, Format } from "../format.ts";
import { CORNER, findHeading } from "../header.ts";
import { readSheet, type SheetRow } from "./sheet.ts";
import { openWorkbook, type Sheet, type Workbook } from "./workbook.ts";

interface SheetDialect extends Dialect {
  readonly workbook: Workbook;
  readonly path: string;
  readonly firstLine: number;
  /** The empty columns on the table's left. */
  readonly margin: number;
}

const BATCH_CELLS = 1 << 17;

async function firstRows(workbook: Workbook, { path }: Sheet, fromLine = 1): Promise<SheetRow[]> {
  const rows: SheetRow[] = [];
  for await (const some of readSheet(workbook, path)) {
    for (const row of some) if (row.line >= fromLine && rows.push(row) === CORNER.rows) return rows;
  }
  return rows;
}

function namedSheet({ source, sheets }: Workbook, wanted: string): Sheet {
  const sheet = sheets.find(({ name }) => folded(name) === folded(wanted)) ?? sheets[Number(wanted) - 1];
  if (sheet) return sheet;
  const names = listed(sheets.map(({ name }) => quoted(name)));
  throw new InputError(`${source.file.name} has no sheet ${quoted(wanted)} for --sheet. Choose from ${names}.`);
}

/** The first sheet that has about as many numbers and times at its top as any. */
async function likeliestSheet(workbook: Workbook): Promise<Sheet> {
  const shown = workbook.sheets.filter(({ isHidden }) => !isHidden);
  if (shown.length < 2) return shown[0] ?? workbook.sheets[0];
  const isData = ([, cell]: readonly [number, Cell]): boolean => isNumberLike(String(cell)) || isTimeLike(String(cell));
  const scores: number[] = [];
  for (const sheet of shown) {
    const rows = await firstRows(workbook, sheet);
    scores.push(sum(rows.map(({ cells }) => cells.slice(0, CORNER.columns).filter(isData).length)));
  }
  const best = scores.reduce((a, b) => Math.max(a, b));
  const chosen = shown[scores.findIndex((score) => 2 * score >= best)];
  const others = shown.filter((sheet, i) => sheet !== chosen && scores[i] > best / 8);
  if (others.length > 0) {
    const { file, remarks } = workbook.source;
    remarks.add(
      `Only the sheet ${quoted(chosen.name)} was read. To read another, name it with --sheet.`,
      `${file.name} also has data in ${listed(others.map(({ name }) => quoted(name)))}`,
    );
  }
  return chosen;
}

function textsOf({ cells }: SheetRow, margin: number, most: number): string[] {
  const texts: string[] = [];
  for (const [column, cell] of cells)
    if (column >= margin && column < margin + most) texts[column - margin] = String(cell);
  return Array.from(texts, (text) => text ?? "");
}

/** One sheet of an Excel workbook. */
export const xlsx: Format<SheetDialect> = {
  name: "xlsx",
  recognises: ({ head, seekable }) => seekable && head.toString("hex", 0, 4) === "504b0304",

  async describe(source, settings) {
    const workbook = await openWorkbook(source);
    const sheet = settings.sheet === undefined ? await likeliestSheet(workbook) : namedSheet(workbook, settings.sheet);
    const rows = await firstRows(workbook, sheet, settings.header);
    const margin = Math.min(
      ...rows.slice(rows.length >> 1).map(({ cells }) => cells[0][0]),
      ...rows.filter(({ cells }) => cells.length > 1).map(({ cells }) => cells[0][0]),
    );
    const corner = rows.map((row) => ({ line: row.line, cells: textsOf(row, margin, CORNER.columns) }));
    const { header, firstData, traits } = findHeading(source, corner, settings.header);
    const names = header === undefined ? [] : textsOf(rows[header], margin, Number.POSITIVE_INFINITY);
    const widths = rows.slice(firstData).map(({ cells }) => cells[cells.length - 1][0] + 1 - margin);
    return {
      workbook,
      margin,
      path: sheet.path,
      firstLine: rows[firstData]?.line ?? Number.POSITIVE_INFINITY,
      columns: indices(Math.max(names.length, ...widths)).map((column) => names[column] ?? ""),
      isGrid: true,
      headerLine: rows[header ?? -1]?.line,
      traits: [`sheet ${quoted(sheet.name)}`, ...traits],
    };
  },

  async *batches(_, { workbook, path, firstLine, margin, columns }) {
    const capacity = Math.max(8, Math.floor(BATCH_CELLS / (columns.length + 1)));
    let cells = columns.map((): Cell[] => []);
    let lines: number[] = [];
    for await (const rows of readSheet(workbook, path)) {
      for (const row of rows) {
        if (row.line < firstLine) continue;
        if (lines.length === capacity) {
          yield cellBatch(cells, lines);
          [cells, lines] = [columns.map(() => []), []];
        }
        // Cells beside the table cannot shift its own, as a stray separator does in text, so they are no fault.
        for (const [column, cell] of row.cells) if (cells[column - margin]) cells[column - margin][lines.length] = cell;
        lines.push(row.line);
      }
    }
    if (lines.length > 0) yield cellBatch(cells, lines, { endsFile: true });
  },
};
