// A series in brief, as a shard writes it and a report's client reads it.

import { type Packed, packValues } from "../math/packing.ts";
import type { Points } from "./chunk.ts";
import { stepOf } from "./step.ts";

export type Listing = readonly [
  id: string,
  // 0 stands for its group's.
  metric: string | 0,
  // Such as "role=web, rack=r1".
  attributes: string,
  // For each chunk, in time order: the row of its centroid, and its outlier score.
  centroids: readonly number[],
  scores: readonly number[],
  // When the chunks start; 0 for a whole series.
  starts: Packed | 0,
  outline?: Outline,
];

/** A series cut into equal times from its first point on, with the extremes of each. `least` only if they differ. */
export type Outline = readonly [first: number, width: number, greatest: Packed, least?: Packed];

/** Of pieces in time order, in at most about `size` values. */
export function outlineOf(all: readonly Points[], size: number): Outline | undefined {
  const pieces = all.filter(({ times }) => times.length > 0);
  if (pieces.length === 0) return undefined;
  const first = pieces[0].times[0];
  const span = Number(pieces[pieces.length - 1].times.at(-1)) - first;
  const step = stepOf(pieces[pieces.length >> 1].times, true)?.length || span / (pieces.length - 1) || span || 1;
  const steps = Math.round(span / step) + 1;
  const width = step * (steps <= size ? 1 : Math.ceil((2 * steps) / size));
  const least = new Float64Array(Math.floor((span + step / 2) / width) + 1).fill(Number.POSITIVE_INFINITY);
  const greatest = least.slice().fill(Number.NEGATIVE_INFINITY);
  for (const { times, values } of pieces) {
    for (let i = 0; i < times.length; i++) {
      const place = Math.floor((times[i] - first + step / 2) / width);
      if (values[i] < least[place]) least[place] = values[i];
      if (values[i] > greatest[place]) greatest[place] = values[i];
    }
  }
  const outline = [first, width, packValues(greatest, 2)] as const;
  return least.some((value, i) => value < greatest[i]) ? [...outline, packValues(least, 2)] : outline;
}
