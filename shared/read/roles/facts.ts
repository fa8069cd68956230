import { isMissing, isNumberLike, parseNumber } from "../cells/numbers.ts";
import { wordsOf } from "../table/names.ts";
import type { Column } from "../table/profile.ts";
import type { Sampled } from "../table/sample.ts";
import { isMeasured } from "./binding.ts";

/** What the sample shows of one column. */
export interface Facts extends Column {
  readonly position: number;
  /** Its name in lower case, with a space between words. */
  readonly words: string;
  readonly cells: readonly string[];
  readonly distinct: number;
  /** By row; NaN where there is none. Empty unless it is a column of numbers. */
  readonly numbers: readonly number[];
  /** Whether it has numbers, all of them whole and not negative. */
  readonly isWhole: boolean;
  readonly isMeasured: boolean;
}

export function factsOf({ columns, sample }: Sampled): Facts[] {
  return columns.map((column, position) => {
    const cells = sample[position];
    const parsed = column.kind === "number" ? cells.map((cell) => parseNumber(cell, column.numberStyle)) : [];
    const numbers = parsed.map((number) => (Number.isFinite(number) ? number : Number.NaN));
    const isWhole = numbers.some(Number.isFinite) && !numbers.some((number) => number < 0 || number % 1 > 0);
    // The sample reaches further than the rows that gave the column its kind.
    const isText = column.kind === "empty" && cells.some((cell) => !isMissing(cell) && !isNumberLike(cell));
    const own = { ...column, kind: isText ? "text" : column.kind, position, words: wordsOf(column.name) };
    return { ...own, cells, distinct: new Set(cells).size, numbers, isWhole, isMeasured: isMeasured(own, position) };
  });
}

export const shareOf = <T>(items: readonly T[], test: (item: T) => unknown): number =>
  items.filter(test).length / (items.length || 1);

/** Sampled rows that belong together, as those of a series do. */
export type Groups = readonly (readonly number[])[];

/** Parts the rows of each group that differ in their keys. They keep their order. */
export function divided(groups: Groups, keys: ArrayLike<unknown>): Groups {
  return groups.flatMap((rows) => {
    if (rows.length === 1) return [rows];
    const parts = new Map<unknown, number[]>();
    for (const row of rows) if (!parts.get(keys[row])?.push(row)) parts.set(keys[row], [row]);
    return [...parts.values()];
  });
}

export const dividedBy = (groups: Groups, columns: readonly Facts[]): Groups =>
  columns.reduce((parts, { cells }) => divided(parts, cells), groups);

/** Whether the keys are the same within each group, but for a slip in a hundred. */
export const follows = (keys: ArrayLike<unknown>, groups: Groups): boolean =>
  divided(groups, keys).length <= 1.01 * groups.length;

/** The share of the groups' successive rows for which the test holds. */
export function shareOfSteps(groups: Groups, test: (row: number, before: number) => boolean): number {
  const passed = groups.flatMap((rows) => rows.filter((row, i) => i > 0 && test(row, rows[i - 1])));
  return passed.length / groups.reduce((steps, rows) => steps + rows.length - 1, 0) || 0;
}
