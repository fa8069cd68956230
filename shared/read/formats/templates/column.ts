import type { Cell } from "../../cells/cell-batch.ts";
import { type Blank, isSlot } from "./template.ts";

/** What a template can have in a column. */
export const [CONSTANT, TEXT, NUMBER, QUOTIENT] = [0, 1, 2, 3];

function numberOf(cell: Cell): number {
  if (typeof cell === "number") return cell;
  return !cell ? Number.NaN : /^\d{1,15}$/.test(cell) ? Number(cell) : Number.POSITIVE_INFINITY;
}

/** One column of many row templates, as arrays of numbers: following objects for every row would cost most of the time. */
export class TemplateColumn {
  readonly kinds: number[] = [];
  /** Which of its line's values a cell is, and is divided by; -1 for none. */
  readonly indices: number[] = [];
  readonly divisors: number[] = [];
  /** Of constants: what `Batch.numbers` gives, and the code of the text, or -1 until it is asked for. */
  readonly numbers: number[] = [];
  readonly codes: number[] = [];
  hasSlots = false;
  /** Which of its line's values every cell is, if that is the same text in all templates; otherwise -1. */
  sharedText = -1;

  add(blank: Blank): void {
    const slot = isSlot(blank) ? blank : undefined;
    this.kinds.push(!slot ? CONSTANT : slot.divisor !== undefined ? QUOTIENT : slot.isNumber ? NUMBER : TEXT);
    this.indices.push(slot?.index ?? -1);
    this.divisors.push(slot?.divisor ?? -1);
    this.numbers.push(isSlot(blank) ? 0 : numberOf(blank));
    this.codes.push(-1);
    this.hasSlots ||= slot !== undefined;
    const own = this.kinds.at(-1) === TEXT ? (slot?.index ?? -1) : -1;
    this.sharedText = this.kinds.length === 1 || own === this.sharedText ? own : -1;
  }
}
