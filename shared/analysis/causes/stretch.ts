// Finds the stretch in which a series strayed most, by a scan at every length that is a power of two (Arias-Castro,
// Donoho and Huo, 2005). Each length is judged by the series' own past, since real noise wanders and has spikes.

import { selectQuantile } from "../../math/selection.ts";
import type { Scratch } from "../scratch.ts";
import { PAST } from "./parameters.ts";

/** From the first point up to, but not including, `to`. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
}

/** The deviation of a mean of 1, 2, 4… surprises, up to `longest`: that of normal noise which strays as far as they do. */
export function deviationsByLength(surprises: Float64Array, longest: number, scratch: Scratch): number[] {
  const means = scratch.take(surprises.length);
  means.set(surprises);
  const deviations: number[] = [];
  for (let length = 1, count = means.length; length <= longest; length *= 2, count >>= 1) {
    // A past too short to show that noise averages out is not presumed to.
    if (length > 1 && count < PAST.parts) deviations.push(deviations[deviations.length - 1]);
    else deviations.push(Math.max(1 / Math.sqrt(length), deviationByExtremes(means, count, scratch)));
    for (let i = 0; i < count >> 1; i++) means[i] = (means[2 * i] + means[2 * i + 1]) / 2;
  }
  return deviations;
}

function deviationByExtremes(values: Float64Array, count: number, { few }: Scratch): number {
  const parts = Math.min(count, PAST.parts);
  for (let part = 0, i = 0; part < parts; part++) {
    let most = 0;
    for (const end = ((part + 1) * count) / parts; i < end; i++) most = Math.max(most, Math.abs(values[i]));
    few[part] = most;
  }
  // About the greatest of so many standard normal values.
  return selectQuantile(few, parts, PAST.usual) / Math.sqrt(2 * Math.log(1 + count / parts));
}

/** How much something counts that comes so long after what is asked about. Both are in one unit. */
export const nearness = (delay: number, near: number): number => 1 / Math.sqrt(1 + Math.max(0, delay) / near);

/** The stretch from `first` on that is near and hardest to put down to chance, by how many deviations, and its mean. */
export function strangestStretch(
  surprises: Float64Array,
  { first, near, deviations }: { first: number; near: number; deviations: readonly number[] },
  scratch: Scratch,
): Stretch & { readonly certainty: number; readonly height: number } {
  const count = surprises.length;
  const totals = scratch.take(count + 1);
  totals[0] = 0;
  for (let i = 0; i < count; i++) totals[i + 1] = totals[i] + surprises[i];
  let [best, certainty, from, to] = [0, 0, first, count];
  for (let length = 1, level = 0; first + length <= count; length *= 2, level++) {
    const unit = length * deviations[level];
    for (let i = first; i + length <= count; i++) {
      const strayed = Math.abs(totals[i + length] - totals[i]) / unit;
      if (strayed <= best || strayed * nearness(i - first, near) <= best) continue;
      best = strayed * nearness(i - first, near);
      certainty = strayed;
      from = i;
      to = i + length;
    }
  }
  return { from, to, certainty, height: (totals[to] - totals[from]) / (to - from) };
}

/** From its peak out to where the series was last, and is again, nearer to normal than to `height` (Page, 1954). */
export function widened(surprises: Float64Array, { from, to }: Stretch, height: number): Stretch {
  const edge = (start: number, direction: number): number => {
    let [best, place, total] = [0, start, 0];
    for (let i = start + direction; i >= 0 && i < surprises.length; i += direction) {
      total += Math.max(0, Math.min(1, surprises[i] / height)) - 0.5;
      if (total <= best) continue;
      best = total;
      place = i;
    }
    return place;
  };
  if (height === 0) return { from, to };
  let peak = from;
  for (let i = from; i < to; i++) if (surprises[i] / height > surprises[peak] / height) peak = i;
  return { from: edge(peak, -1), to: edge(peak, 1) + 1 };
}
