import { DAY } from "../../../core/duration.ts";
import type { Cell } from "../../cells/cell-batch.ts";
import { SERIAL_EPOCH } from "../../cells/times.ts";
import { checkWidth } from "../format.ts";
import type { Sheet, Workbook } from "./workbook.ts";
import { elementsOf, type XmlElement } from "./xml.ts";

export interface SheetRow {
  /** The number that a spreadsheet shows beside it. */
  readonly line: number;
  /** By column, with holes for those that are empty. */
  readonly cells: readonly Cell[];
}

const DAYS_TO_1904 = 1462;
const LAST_SERIAL = 2_958_465;

/** A sheet's rows that have anything in them, a few at a time. */
export async function* readSheet(workbook: Workbook, sheet: Sheet): AsyncIterable<SheetRow[]> {
  const { source } = workbook;
  let cells: Cell[] = [];
  let [line, column] = [0, -1];
  for await (const elements of elementsOf(sheet.read(), source.file.name, ["c", "row"])) {
    const rows: SheetRow[] = [];
    for (const element of elements) {
      if (element.name === "c") {
        column = Math.max(column + 1, columnOf(element.attributes.r ?? ""));
        checkWidth(source, column + 1);
        const cell = cellOf(workbook, element);
        if (cell !== "") cells[column] = cell;
      } else {
        line = Number(element.attributes.r) || line + 1;
        if (cells.length > 0) rows.push({ line, cells });
        [cells, column] = [[], -1];
      }
    }
    yield rows;
  }
}

/** "C7" is in column 2. */
function columnOf(place: string): number {
  let column = 0;
  for (let i = 0; place.charCodeAt(i) >= 65; i++) column = 26 * column + (place.charCodeAt(i) & 31);
  return column - 1;
}

function cellOf({ texts, showsTime, is1904 }: Workbook, { text, attributes }: XmlElement): Cell {
  const { t: type = "n", s: style = "0" } = attributes;
  if (text === "") return "";
  if (type === "s") return texts[Number(text)] ?? "#REF!";
  if (type === "b") return text === "1" ? "true" : "false";
  const number = Number(text);
  if (type !== "n" || !Number.isFinite(number)) return text;
  if (!showsTime[Number(style)] || number < 0 || number > LAST_SERIAL - DAYS_TO_1904) return number;
  const written = new Date(Math.round((number + (is1904 ? DAYS_TO_1904 : 0) - SERIAL_EPOCH) * DAY)).toISOString();
  const wall = written.replace(/(\.000)?Z$/, "");
  return number < 1 ? wall.slice(11) : wall.replace(/T00:00:00$/, "");
}
