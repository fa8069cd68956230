import { DAY } from "../../../core/duration.ts";
import type { Cell } from "../../cells/cell-batch.ts";
import { SERIAL_EPOCH } from "../../cells/times.ts";
import { checkWidth } from "../format.ts";
import { CellText, type Workbook } from "./workbook.ts";
import { type Attributes, scanXml } from "./xml.ts";
import { readMember } from "./zip.ts";

export interface SheetRow {
  /** The number that a spreadsheet shows beside it. */
  readonly line: number;
  /** Only those that are filled, each with its column. */
  readonly cells: readonly (readonly [column: number, cell: Cell])[];
}

const DAYS_TO_1904 = 1462;
const LAST_SERIAL = 2_958_465;

/** A sheet's rows that have anything in them, a few at a time. */
export async function* readSheet(workbook: Workbook, path: string): AsyncIterable<SheetRow[]> {
  const { source, archive } = workbook;
  const content = new CellText();
  let rows: SheetRow[] = [];
  let cells: [number, Cell][] = [];
  let [line, column, cellAttributes] = [0, -1, {}];
  const pauses = scanXml(readMember(source, archive, path), source.file.name, {
    open(name, attributes) {
      if (name === "row") [line, column, cells] = [Number(attributes.r) || line + 1, -1, []];
      if (name === "c") [column, cellAttributes] = [Math.max(column + 1, columnOf(attributes.r ?? "")), attributes];
      content.open(name);
    },
    text: (text) => content.text(text),
    close(name) {
      content.close(name);
      if (name === "row" && cells.length > 0) rows.push({ line, cells: cells.splice(0) });
      if (name !== "c") return;
      checkWidth(source, column + 1);
      const cell = cellOf(workbook, content.take(), cellAttributes);
      if (cell !== "") cells.push([column, cell]);
    },
  });
  for await (const _ of pauses) {
    yield rows;
    rows = [];
  }
}

/** "C7" is in column 2. */
function columnOf(place: string): number {
  let column = 0;
  for (let i = 0; place.charCodeAt(i) >= 65; i++) column = 26 * column + (place.charCodeAt(i) & 31);
  return column - 1;
}

function cellOf(
  { texts, showsTime, is1904 }: Workbook,
  text: string,
  { t: type = "n", s: style = "0" }: Attributes,
): Cell {
  if (text === "") return "";
  if (type === "s") return texts[Number(text)] ?? "#REF!";
  if (type === "b") return text === "1" ? "true" : "false";
  const number = Number(text);
  if (type !== "n" || !Number.isFinite(number)) return text;
  if (!showsTime[Number(style)] || number < 0 || number > LAST_SERIAL - DAYS_TO_1904) return number;
  const written = new Date(Math.round((number + (is1904 ? DAYS_TO_1904 : 0) - SERIAL_EPOCH) * DAY)).toISOString();
  const wall = written.replace(/(\.000)?Z$/, "");
  return number < 1
    ? wall.slice(11)
    : wall.replace("T00:00:00", (midnight) => (wall.endsWith(midnight) ? "" : midnight));
}
