import { InputError } from "../../core/errors.ts";
import { counted, quoted } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { isTimeLike } from "../cells/dates.ts";
import { isMissing, isNumberLike } from "../cells/numbers.ts";
import { TIME_NAME } from "../table/names.ts";
import type { Source } from "../text/source.ts";

/** How much of a grid's top left corner is searched for its header. */
export const CORNER = { rows: 80, columns: 64 };

export interface GridRow {
  readonly line: number;
  readonly cells: readonly string[];
}

type Kind = "none" | "number" | "time" | "text";

function kindOf(cell = ""): Kind {
  if (isNumberLike(cell)) return "number";
  if (isMissing(cell)) return "none";
  return isTimeLike(cell) ? "time" : "text";
}

const isComment = ({ cells }: GridRow): boolean => /^(#|\/\/)/.test(cells[0] ?? "");
const filled = ({ cells }: GridRow): string[] => cells.filter((cell) => cell !== "");

/**
 * Tells the header from the titles above it, the units below it and the data. The lower rows show which columns hold
 * numbers or times, and the header is the row that departs most from that. `data` holds only rows that were given.
 */
export function findHeading<Row extends GridRow>(
  source: Source,
  rows: readonly Row[],
  givenLine?: number,
): { header: Row | undefined; data: Row[]; traits: string[] } {
  const body = bodyOf(rows);
  const header = givenLine === undefined ? body.findHeader() : givenHeader(source, rows, givenLine);
  const remark = (about: string, { line, cells }: Row): void =>
    source.remarks.add(about, `${source.file.name}, line ${line}, ${quoted(cells.join(","))}`);
  if (header === undefined) {
    const firstData = givenLine === 0 ? 0 : Math.max(0, body.firstData(0));
    if (firstData > 0)
      remark("Rows above the data were skipped. If one names the columns, give its line as --header.", rows[0]);
    return { header, data: rows.slice(firstData), traits: ["no header"] };
  }
  const notes = body.notesFrom(header + 1);
  if (notes > 0)
    remark("Rows between the header and the first data were skipped, as units or notes.", rows[header + 1]);
  const traits = [
    ...(rows[header].line > 1 ? [`header on line ${rows[header].line}`] : []),
    ...(notes > 0 ? [`${counted(notes, "row")} of notes below the header`] : []),
  ];
  return { header: rows[header], data: rows.slice(header + 1 + notes), traits };
}

function givenHeader({ file }: Source, rows: readonly GridRow[], givenLine: number): number | undefined {
  if (givenLine === 0 || rows.length === 0) return undefined;
  const header = rows.findIndex(({ line }) => line === givenLine);
  if (header >= 0) return header;
  throw new InputError(`${file.name} has nothing on line ${givenLine}. Give --header the line that names the columns.`);
}

interface Body {
  findHeader(): number | undefined;
  /** -1 if there is none. */
  firstData(from: number): number;
  notesFrom(row: number): number;
}

function bodyOf(rows: readonly GridRow[]): Body {
  const plain = rows.filter((row) => !isComment(row));
  const lower = plain.slice(plain.length >> 1);
  const some = lower.filter((_, i) => i % Math.ceil(lower.length / 9) === 0);
  /** How many cells its rows commonly fill, and how many the longest has. */
  const width = some.map((row) => filled(row).length).sort((a, b) => a - b)[some.length >> 1] ?? 0;
  const span = Math.max(0, ...some.map(({ cells }) => cells.length));
  /** The columns of numbers or times. */
  const typed = indices(span).flatMap((column) => {
    const kinds = some.map(({ cells }) => kindOf(cells[column])).filter((kind) => kind !== "none");
    const most = (["number", "time"] as const).find(
      (kind) => 2 * kinds.filter((each) => each === kind).length >= Math.max(1, kinds.length),
    );
    return most ? [[column, most] as const] : [];
  });
  return { findHeader, firstData, notesFrom };

  /** In how many typed columns a row has a cell of that type, and in how many of another. */
  function fit(row: number): { agree: number; differ: number } {
    const kinds = typed.map(([column]) => kindOf(rows[row].cells[column]));
    const agree = kinds.filter((kind, i) => kind === typed[i][1]).length;
    return { agree, differ: kinds.filter((kind) => kind !== "none").length - agree };
  }

  /**
   * How many rows of notes start here. A row of units has no number in it, and a block of notes has captions where the
   * times belong. A first row that is merely faulty is neither, and is left to be rejected.
   */
  function notesFrom(row: number): number {
    const length = row < rows.length ? firstData(row) - row : 0;
    if (length <= 0) return 0;
    const [column, kind] = typed[0] ?? [];
    const isCaptioned = length > 1 && column === 0 && kind === "time" && !/\d/.test(rows[row].cells[0]);
    const { agree, differ } = fit(row);
    // A series that begins late has its name, and then nothing for many columns.
    const isLate = column > 0 && rows[row].cells[0] !== "" && 8 * differ < typed.length;
    return isCaptioned || (agree === 0 && !isLate) ? length : 0;
  }

  function firstData(from: number): number {
    return rows.findIndex((row, i) => {
      if (i < from || isComment(row)) return false;
      const { agree, differ } = fit(i);
      const time = typed.find(([, kind]) => kind === "time");
      const isDated = time ? kindOf(row.cells[time[0]]) === "time" : agree > differ;
      const hasOnlyGaps =
        agree + differ === 0 &&
        from > 0 &&
        filled(row).some((cell) => kindOf(cell) !== "none" && !cell.includes("---"));
      return isDated || hasOnlyGaps;
    });
  }

  function findHeader(): number | undefined {
    if (typed.length === 0) {
      const header = rows.findIndex((row) => !isComment(row) && filled(row).length >= width);
      return header < 0 ? undefined : header;
    }
    let best: { row: number; rank: number[] } | undefined;
    let [solid, fitting] = [0, 0];
    for (let row = 0; row < rows.length && solid < 2 && fitting < 6; row++) {
      const { agree, differ } = fit(row);
      const isAxis = fitting === 0 && risesEvenly(row) && !risesEvenly(row + 1);
      const isData = differ === 0 && agree > 0 && !isAxis;
      solid = isData && 2 * agree > typed.length ? solid + 1 : 0;
      if (isData && filled(rows[row]).length >= width) fitting++;
      const departures = isAxis ? agree + differ : differ;
      if (departures === 0 || !spansBody(row)) continue;
      const rank = rankOf(row, departures);
      const lead = best ? (rank.map((value, i) => value - (best?.rank[i] ?? 0)).find(Boolean) ?? 0) : 1;
      // Of two that rank alike, an empty line sets off the table from what is above it.
      const isSetOff = lead === 0 && fitting === 0 && row > 0 && rows[row].line > rows[row - 1].line + 1;
      if (lead > 0 || isSetOff) best = { row, rank };
    }
    return best?.row;
  }

  /** A title or a note fills a cell or two; a comment is a header only right above the data. */
  function spansBody(row: number): boolean {
    const [own, next] = [rows[row], rows[row + 1]];
    if (isComment(own) && (!next || isComment(next) || fit(row + 1).differ > 0)) return false;
    const count = filled(own).length;
    return count + Number(own.cells[0] === "") >= Math.min(width, Math.max(2, width / 2));
  }

  /** Compared from left to right. A blank corner is common above an index, and counts as a name. */
  function rankOf(row: number, departures: number): number[] {
    const { cells } = rows[row];
    // What lies beyond the data may be the header of another table.
    const names = cells.slice(0, span).filter(Boolean);
    const corner = Number(cells[0] === "" && typed[0][0] === 0);
    return [
      departures + corner,
      new Set(names).size + corner,
      names.filter((name) => kindOf(name) === "text").length + corner,
      Number(typed.some(([column]) => TIME_NAME.test(cells[column] ?? ""))),
    ];
  }

  /** Whether its last numbers rise in even steps, as years or positions do. */
  function risesEvenly(row: number): boolean {
    const cells = rows[row]?.cells ?? [];
    const numbers = cells.filter((cell) => /^\d+([.,]\d+)?$/.test(cell)).map((cell) => Number(cell.replace(",", ".")));
    if (numbers.length < 3 || 2 * numbers.length <= typed.length) return false;
    const step = numbers[1] - numbers[0];
    return numbers.slice(1).every((number, i) => Math.abs((number - numbers[i]) / step - 1) < 0.12);
  }
}
