import type { Measure } from "../../core/units.ts";
import { TRUTH } from "./parameters.ts";

/** All that might be said of one cluster. */
export interface Draft {
  /** Names, best first. A later one is taken while another cluster has the same name. An empty one is passed over. */
  readonly names: readonly string[];
  readonly main: string;
  /** Added one by one, for as long as another cluster reads the same. */
  readonly details: readonly string[];
}

/** How to speak of one track of one cluster. */
export interface Voice extends Measure {
  /** Whether a swing with this standard deviation is worth a word, in a member at this level. */
  matters(swing: number, level: number): boolean;
  /** How many of the examined members a statement may be untrue of. */
  readonly spared: number;
  /** Set where the members measure unlike things: the name of the first, whose figures alone are quoted. */
  readonly quoted?: string;
  /** Of all members, examined or not. */
  readonly whole?: Whole;
}

export interface Whole {
  readonly size: number;
  readonly min: number;
  readonly max: number;
  /** For a measure of activity: the value that an idle series never passes, and how many do pass it. */
  readonly idle?: { readonly limit: number; readonly passing: number };
}

/** How many exceptions a sample may have, so that the statement still holds for most of the whole. */
export function sparedAmong(sample: number, whole: number): number {
  const { most, margin } = TRUTH;
  const error = Math.sqrt(((most * (1 - most)) / sample) * Math.max(0, 1 - sample / whole));
  return Math.max(0, Math.floor(sample * (1 - most - margin * error) + 1e-9));
}

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** "a, b and c". */
export const joined = (items: readonly string[]): string =>
  [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ");
