// The figures in a description. Each is that of the median member, and the description says so when members differ.

import { digitsFor, type Measure, nameAmount, nameAmounts } from "../../core/units.ts";
import { medianOfKnown } from "./habits.ts";

/** How to speak of one track of one group. */
export interface Voice extends Measure {
  /** Whether a swing with this standard deviation is worth a word, in a member at this level. */
  matters(swing: number, level: number): boolean;
  /** A large value in the fleet. Absent where its series may measure different things. */
  readonly large?: number;
}

/** Two figures, with the digits that tell them apart. What is tiny beside their difference reads as 0. */
export function namePair(a: readonly number[], b: readonly number[], { unit }: Measure): string[] {
  const pair = [medianOfKnown(a), medianOfKnown(b)];
  const tiny = Math.abs(pair[0] - pair[1]) / 1000;
  return pair.map((value) => nameAmount(Math.abs(value) < tiny ? 0 : value, unit, digitsFor(pair[0], pair[1])));
}

/** The range that about four fifths of the members lie in. */
export function rangeOfMost(values: readonly number[]): [number, number] {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  const outside = Math.floor((sorted.length + 3) / 10);
  return [sorted[outside], sorted[sorted.length - 1 - outside]];
}

/** Figures differ if the range of most is wider than this share of their median. */
const ALIKE = 0.7;

/** Such as "highs of 3–410", or nothing if the median is fair to most. */
export function nameSpread(what: string, values: readonly number[], { unit }: Measure): string {
  const [low, high] = rangeOfMost(values);
  if (!(high - low > ALIKE * Math.abs(medianOfKnown(values)))) return "";
  return `${what} of ${nameAmounts(Math.abs(low) < Math.abs(high) / 1e4 ? 0 : low, high, unit, 2)}`;
}

/** The end of a description, made of `nameSpread`s. */
export function nameDifferences(...spreads: readonly string[]): string {
  return spreads.some(Boolean) ? `; sizes differ, with ${spreads.filter(Boolean).join(" and ")}` : "";
}
