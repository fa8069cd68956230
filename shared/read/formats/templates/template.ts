// Parsing every line of JSON or line protocol into objects is slow, and the lines differ only in their values. So a
// line's skeleton is parsed once, by the ordinary parser, with a marker for each value. Where the markers end up says
// which value is which cell, in every line with that skeleton.

import type { Cell } from "../../cells/cell-batch.ts";
import type { Content } from "../entries.ts";
import { type Excerpt, isDataLine } from "../lines.ts";

/** A cell that is one of its line's values, counted from 0, or the quotient of two. */
export interface Slot {
  readonly index: number;
  /** A JSON number, as opposed to a text that may hold one. */
  readonly isNumber: boolean;
  readonly divisor?: number;
}

export type Blank = Cell | Slot;

export const isSlot = (blank: Blank): blank is Slot => typeof blank === "object" && blank !== null;

type Field = readonly [name: string, blank: Blank];

export interface RowTemplate {
  readonly fields: readonly Field[];
  /** Whether it is the only row of its record, so that the line is its text. */
  readonly isAlone: boolean;
  readonly fault?: string;
}

/** The rows that a line gives. */
export type Template = readonly RowTemplate[];

export type SlotOf = (cell: unknown) => Slot | undefined;

export interface LineParser {
  /** Which values vary from line to line: JSON's numbers, its texts too, or the numbers of the other two. */
  readonly syntax: "json-numbers" | "json" | "line-protocol" | "exposition";
  parse(excerpt: Excerpt): Content[];
  /** For a parser that computes with values: corrects the template of a marked line, or refuses it. */
  amend?(template: Template, marked: Excerpt, slotOf: SlotOf): Template | undefined;
}

/** From Unicode's private use area. */
const MARK = "\ue000";
const MARKER = /^\ue000(\d+)\ue000$/;
/** What could pass for a marker, and what bytes that are not UTF-8 turn into. */
const UNSUITABLE = /\ue000|\\ue000|\ufffd/i;
const [TEXT_PLACEHOLDER, NUMBER_PLACEHOLDER] = ["\x01", "\x02"];
const PLACEHOLDER = new RegExp(`[${TEXT_PLACEHOLDER}${NUMBER_PLACEHOLDER}]`, "g");

const isMarked = (cell: unknown): cell is string => typeof cell === "string" && cell.includes(MARK);

/** The rows of a line that has been parsed in full. */
export function rowsOf(parser: LineParser, { text, line }: Excerpt): Template {
  const trimmed = text.trim();
  const template: RowTemplate[] = [];
  for (const { shared, rows, fault } of isDataLine(trimmed) ? parser.parse({ text: trimmed, line }) : []) {
    for (const fields of rows) template.push({ fields: shared.concat(fields), isAlone: rows.length === 1, fault });
  }
  return template;
}

/** Nothing, if lines with this skeleton must be parsed one by one. */
export function templateOf(parser: LineParser, skeleton: Buffer, line: number): Template | undefined {
  const read = skeleton.toString();
  const decoded = read.length === skeleton.length ? read : read.normalize();
  if (UNSUITABLE.test(decoded)) return undefined;
  const slots: Slot[] = [];
  const quote = parser.syntax.startsWith("json") ? '"' : "";
  const text = decoded.replace(PLACEHOLDER, (placeholder) => {
    const index = slots.push({ index: slots.length, isNumber: placeholder === NUMBER_PLACEHOLDER }) - 1;
    return `${quote}${MARK}${index}${MARK}${quote}`;
  });
  const slotOf: SlotOf = (cell) => (isMarked(cell) ? slots[Number(MARKER.exec(cell)?.[1])] : undefined);
  const template: RowTemplate[] = [];
  for (const { fields: marked, isAlone, fault } of rowsOf(parser, { text, line })) {
    const fields = marked.map(
      (field): Field => (isMarked(field[1]) ? [field[0], slotOf(field[1]) ?? field[1]] : field),
    );
    // A marker that is only part of a cell, or is in a name, stands for no cell.
    if (fault || fields.some((field) => isMarked(field[0]) || isMarked(field[1]))) return undefined;
    template.push({ fields, isAlone, fault });
  }
  return parser.amend && template.length > 0 ? parser.amend(template, { text, line }, slotOf) : template;
}
