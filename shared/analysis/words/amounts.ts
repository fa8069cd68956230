// The figures in a description. Each holds for most members: it is one value where they agree, and else a range.

import { digitsFor, nameAmount, nameAmounts } from "../../core/units.ts";
import { median } from "../../math/statistics.ts";
import type { Voice } from "./draft.ts";
import { TRUTH } from "./parameters.ts";

type Quoting = Pick<Voice, "spared" | "quoted" | "unit">;

/** NaN if none is known. */
export function medianOfKnown(values: readonly number[]): number {
  const known = values.filter((value) => !Number.isNaN(value));
  return known.length > 0 ? median(known) : Number.NaN;
}

/** The range that most members lie in, from their `lows` up to their `highs`. */
export function rangeOfMost(lows: readonly number[], highs: readonly number[], voice: Quoting): [number, number] {
  if (voice.quoted !== undefined) return [lows[0], highs[0]];
  const [from, to] = [lows, highs].map((values) =>
    values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b),
  );
  // A member without a value is an exception already.
  const spared = Math.max(0, Math.min(voice.spared - (lows.length - from.length), from.length - 1));
  return [from[spared >> 1], to[to.length - 1 - ((spared + 1) >> 1)]];
}

/** What is tiny beside the other end reads as 0. */
export function nameRange([low, high]: readonly number[], { unit }: Quoting): string {
  return nameAmounts(Math.abs(low) < Math.abs(high) / 1e5 ? 0 : low, high, unit, Math.min(3, digitsFor(low, high)));
}

/** The one value that is fair to most members, if there is one. `swing` is the difference that it is meant to show. */
export function commonValue(
  values: readonly number[],
  voice: Quoting,
  swing = Number.POSITIVE_INFINITY,
): number | undefined {
  const [low, high] = rangeOfMost(values, values, voice);
  if (Math.max(-low, high) < swing / 1000 && Number.isFinite(swing)) return 0;
  const middle = (low + high) / 2;
  return high - low <= TRUTH.alike * Math.min(swing, Math.abs(middle)) ? middle : undefined;
}

/** "64%", or "40–90%". */
export function nameFigure(values: readonly number[], voice: Quoting, digits = 2, swing?: number): string {
  const common = commonValue(values, voice, swing);
  return common === undefined
    ? nameRange(rangeOfMost(values, values, voice), voice)
    : nameAmount(common, voice.unit, digits);
}

/** Two figures, with the digits that tell them apart. */
export function namePair(a: readonly number[], b: readonly number[], voice: Quoting): string[] {
  const [first, second] = [a, b].map((values) => (voice.quoted === undefined ? medianOfKnown(values) : values[0]));
  return [a, b].map((values) => nameFigure(values, voice, digitsFor(first, second), Math.abs(first - second)));
}
