// Parsing every line of JSON or line protocol into objects is slow, and the lines differ only in their values. So a
// line's skeleton is parsed once, by the ordinary parser, with a marker for each value. Where the markers end up says
// which value is which cell, in every line with that skeleton.

import type { Cell } from "../../cells/cell-batch.ts";
import type { Entry, Fields } from "../entries.ts";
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

/** What a line gives. */
export type Template = readonly Entry<Blank>[];

export interface LineParser {
  /** Which values vary from line to line: JSON's numbers, its texts too, or the numbers of the other two. */
  readonly syntax: "json-numbers" | "json" | "line-protocol" | "exposition";
  parse(excerpt: Excerpt): Entry[];
}

/** From Unicode's private use area. */
const MARK = "\ue000";
const MARKER = /^\ue000(\d+)\ue000(?:\ue000\/\ue000(\d+)\ue000)?$/;
/** What could pass for a marker, and what bytes that are not UTF-8 turn into. */
const UNSUITABLE = /\ue000|\\ue000|\ufffd/i;
const [TEXT_PLACEHOLDER, NUMBER_PLACEHOLDER] = ["\x01", "\x02"];
const PLACEHOLDER = new RegExp(`[${TEXT_PLACEHOLDER}${NUMBER_PLACEHOLDER}]`, "g");

const isMarked = (cell: Blank): cell is string => typeof cell === "string" && cell.includes(MARK);

/** For a parser that divides two of a line's values, which may be markers. */
export function quotient(dividend: Cell, divisor: Cell): Cell {
  if (isMarked(dividend) || isMarked(divisor)) return `${dividend}${MARK}/${divisor}`;
  return Number(dividend ?? Number.NaN) / Number(divisor);
}

export function parseLine(parser: LineParser, text: string, line: number): Entry[] {
  return isDataLine(text.trim()) ? parser.parse({ text: text.trim(), line }) : [];
}

/** Null, if lines with this skeleton must be parsed one by one. */
export function templateOf(parser: LineParser, skeleton: string, line: number): Template | null {
  if (skeleton === "" || UNSUITABLE.test(skeleton)) return null;
  const areNumbers: boolean[] = [];
  const quote = parser.syntax.startsWith("json") ? '"' : "";
  const mark = (placeholder: string): string =>
    `${quote}${MARK}${areNumbers.push(placeholder === NUMBER_PLACEHOLDER) - 1}${MARK}${quote}`;
  // A marker that is only part of a cell, or is in a name, stands for no cell.
  let isSound = true;
  const withSlots = (fields: Fields): Fields<Blank> =>
    fields.map((field) => {
      const { 1: index, 2: divisor } = (isMarked(field[1]) && MARKER.exec(field[1])) || [];
      isSound &&= !isMarked(field[0]) && (index !== undefined || !isMarked(field[1]));
      if (index === undefined) return field;
      return [field[0], { index: +index, isNumber: areNumbers[+index], divisor: divisor ? +divisor : undefined }];
    });
  // The kernel puts one character in front of every skeleton.
  const entries = parseLine(parser, skeleton.slice(1).normalize().replace(PLACEHOLDER, mark), line);
  const template = entries.map(({ shared, rows }) => ({ shared: withSlots(shared), rows: rows.map(withSlots) }));
  return isSound && !entries.some(({ fault }) => fault) ? template : null;
}
