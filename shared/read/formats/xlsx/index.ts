import { InputError } from "../../../core/errors.ts";
import { listed, quoted } from "../../../core/wording.ts";
import { indices, sum } from "../../../math/statistics.ts";
import type { Batch } from "../../cells/batch.ts";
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
  readonly sheet: Sheet;
  readonly firstLine: number;
  /** The empty columns on the table's left. */
  readonly margin: number;
}

const BATCH_CELLS = 1 << 17;

async function firstRows(workbook: Workbook, sheet: Sheet, fromLine = 1): Promise<SheetRow[]> {
  const rows: SheetRow[] = [];
  for await (const some of readSheet(workbook, sheet)) {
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
  const isData = (cell: Cell): boolean => isNumberLike(String(cell)) || isTimeLike(String(cell));
  const scores: number[] = [];
  for (const sheet of shown) {
    const rows = await firstRows(workbook, sheet);
    scores.push(sum(rows.map(({ cells }) => Object.values(cells).slice(0, CORNER.columns).filter(isData).length)));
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

const textsOf = ({ cells }: SheetRow, start: number, end?: number): string[] =>
  Array.from(cells.slice(start, end), (cell) => String(cell ?? ""));

/** One sheet of an Excel workbook. */
export const xlsx: Format<SheetDialect> = {
  name: "xlsx",
  recognises: ({ head, seekable }) => seekable && head.toString("hex", 0, 4) === "504b0304",

  async describe(source, settings) {
    const workbook = await openWorkbook(source);
    const sheet = settings.sheet === undefined ? await likeliestSheet(workbook) : namedSheet(workbook, settings.sheet);
    const rows = await firstRows(workbook, sheet, settings.header);
    const inTable = rows.filter(({ cells }, i) => i >= rows.length >> 1 || Object.keys(cells).length > 1);
    const margin = Math.min(...inTable.map(({ cells }) => cells.findIndex((cell) => cell !== undefined)));
    const corner = rows.map((row) => ({ row, line: row.line, cells: textsOf(row, margin, margin + CORNER.columns) }));
    const { header, data, traits } = findHeading(source, corner, settings.header);
    const names = header ? textsOf(header.row, margin) : [];
    const widths = data.map(({ row }) => row.cells.length - margin);
    return {
      workbook,
      margin,
      sheet,
      firstLine: data[0]?.line ?? Number.POSITIVE_INFINITY,
      columns: indices(Math.max(names.length, ...widths)).map((column) => names[column] ?? ""),
      isGrid: true,
      headerLine: header?.line,
      traits: [`sheet ${quoted(sheet.name)}`, ...traits],
    };
  },

  async *batches(_, { workbook, sheet, firstLine, margin, columns }) {
    const capacity = Math.max(8, Math.floor(BATCH_CELLS / (columns.length + 1)));
    const batchOf = (rows: readonly SheetRow[], endsFile: boolean): Batch => {
      // Cells beside the table cannot shift its own, as a stray separator does in text, so they are no fault.
      const cells = columns.map((_, i) => rows.map((row) => row.cells[margin + i]));
      const lines = rows.map(({ line }) => line);
      return cellBatch(cells, lines, { endsFile });
    };
    let held: SheetRow[] = [];
    for await (const rows of readSheet(workbook, sheet)) {
      held = held.concat(rows.filter(({ line }) => line >= firstLine));
      while (held.length > capacity) yield batchOf(held.splice(0, capacity), false);
    }
    if (held.length > 0) yield batchOf(held, true);
  },
};
