import { InputError } from "../../core/errors.ts";
import { quoted } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import type { Batch } from "../cells/batch.ts";
import { isNumberLike } from "../cells/numbers.ts";
import type { Source } from "../text/source.ts";
import { folded } from "./names.ts";

/** What a sheet has among its rows that is not data. */
type Furniture = "blank" | "comment" | "header" | "total" | "note";

const TOTAL =
  /^((grand|sub)[ -]?|\p{L}+\s(?=total))?(totals?|totaal|totale|sum|summe|gesamt(summe|ergebnis)?|insgesamt|average|合计|合計)\s*:?$/iu;
const COMMENT = /^(#|```|\/\/ |:?-{3,}:?$)/;
/** A row shows what it is within this many cells. */
const TELLING = 12;

function cellsOf(batch: Batch, row: number, width: number): string[] {
  return indices(Math.min(width, TELLING)).map((column) => batch.cell(row, column));
}

function furnitureOf(batch: Batch, row: number, header: readonly string[]): Furniture | undefined {
  const cells = cellsOf(batch, row, header.length);
  const first = cells.find(Boolean);
  const isBare = (): boolean => !/[^\s,;|"]/.test(batch.record(row).replace(first ?? "", ""));
  if (first === undefined) return isBare() ? "blank" : undefined;
  if (cells.every((cell, i) => sameName(i === 0 ? cell.replace(/^# */, "") || cell : cell, header[i]))) return "header";
  if (TOTAL.test(first) && !isCommon(batch, row, cells.indexOf(first))) return "total";
  if (COMMENT.test(first) && !cells.some(isNumberLike)) return "comment";
  return header.length > 1 && cells.filter(Boolean).length === 1 && /^\D.*\s/.test(first) && isBare()
    ? "note"
    : undefined;
}

/** A metric called "total" or a rating of "average" is on many rows, or on all. A sum is on one or two. */
function isCommon(batch: Batch, row: number, column: number): boolean {
  const text = batch.cell(row, column);
  const nearby = indices(Math.min(batch.rows, 200)).map((i) => Math.max(0, row - 199) + i);
  return nearby.filter((other) => batch.cell(other, column) === text).length >= Math.min(3, batch.rows);
}

/** Files that were joined end to end keep their byte-order marks, which `trim` takes off. */
const unquoted = (cell: string): string => (cell.includes('"') ? folded(cell).replace(/^"(.*)"$/, "$1") : folded(cell));
const sameName = (cell: string, name: string): boolean => unquoted(cell) === folded(name);

/** For looking at a file, where a row more or less does no harm. */
export function isNonDataRow(batch: Batch, row: number, header: readonly string[]): boolean {
  const furniture = furnitureOf(batch, row, header);
  return furniture !== undefined && furniture !== "note";
}

/** Where the totals and notes at the file's foot start, or the batch's length. */
export function footOf(batch: Batch, header: readonly string[]): number {
  let foot = batch.rows;
  while (batch.endsFile && foot > 0 && furnitureOf(batch, foot - 1, header)) foot--;
  return foot;
}

/** A quick test, for rows that nothing else casts doubt on. */
export function isHeaderOrBlank(batch: Batch, row: number, header: readonly string[]): boolean {
  const first = batch.cell(row, 0);
  if (first !== "" && !first.startsWith("# ") && !sameName(first, header[0])) return false;
  return ["header", "blank", "comment"].includes(furnitureOf(batch, row, header) ?? "");
}

/** Whether a row that gave no point is furniture, and so not to be rejected. It says so where it might be data. */
export function isFurniture(
  source: Source,
  batch: Batch,
  row: number,
  header: readonly string[],
  foot: number,
): boolean {
  const cells = cellsOf(batch, row, header.length);
  const isSubtotal = cells.includes("") && TOTAL.test(cells.find(Boolean) ?? "");
  const furniture = isSubtotal ? "total" : furnitureOf(batch, row, header);
  const place = `${source.file.name}, line ${batch.line(row)}`;
  if (furniture === "total" || (furniture === "note" && row >= foot))
    source.remarks.add(`Rows of ${furniture}s were skipped.`, `${place}, ${quoted(batch.record(row))}`, 1);
  if (furniture === "comment" && cells.length > 2 && cells[1] !== "" && sameName(cells[1], header[1]))
    throw new InputError(`${place}: another table starts here, with other columns. Split the file there.`);
  if (furniture) return furniture !== "note" || row >= foot;
  const names = new Set(header.slice(0, 4 * TELLING).map(folded));
  const areNames = new Set(cells).size === cells.length && cells.every((cell) => cell && names.has(folded(cell)));
  if (cells.length < 2 || !areNames) return false;
  throw new InputError(`${place}: the header comes again, with its columns in another order. Split the file there.`);
}
