import type { Settings } from "../core/settings/index.ts";
import { hashUnit } from "../math/random.ts";
import type { Moments } from "../math/vectors.ts";
import type { Attributes } from "../read/points/attributes.ts";

/** Times are milliseconds since 1970, or plain positions where the input has no times. */
export interface Points {
  readonly times: Float64Array;
  readonly values: Float64Array;
}

export interface Series {
  readonly id: string;
  /** What it measures: its value column, or the cell that names its metric. Empty where the input does not say. */
  readonly metric: string;
  /** One, or one for each measure of a combined series; each in time order. */
  readonly tracks: readonly Points[];
  readonly attributes: Attributes;
}

/** What gets a cluster: a calendar period of a series, or all of it. */
export interface Chunk extends Series {
  /** When its period starts; null for a whole series. */
  readonly start: number | null;
}

/** A chunk without its points. The statistics and the word are those of its first track, as read. */
export interface ChunkFacts extends Omit<Chunk, "tracks">, Moments {
  readonly points: number;
  readonly sax: string;
}

export type MeasuredChunk = Chunk & ChunkFacts;

export const byId = (a: Series, b: Series): number => (a.id < b.id ? -1 : 1);

export function slicePoints({ times, values }: Points, from: number, to: number): Points {
  return { times: times.subarray(from, to), values: values.subarray(from, to) };
}

export function countPoints({ tracks }: Series): number {
  return tracks.reduce((total, { times }) => total + times.length, 0);
}

/** The times of the first and last point. */
export function spanOf({ tracks }: Series): readonly [number, number] {
  let first = Number.POSITIVE_INFINITY;
  let last = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < tracks.length; i++) {
    const { times } = tracks[i];
    if (times.length === 0) continue;
    first = Math.min(first, times[0]);
    last = Math.max(last, times[times.length - 1]);
  }
  return [first, last];
}

/** The chunk's place in [0, 1), by which it is sampled. */
export function samplingKeyOf({ id, start }: Pick<Chunk, "id" | "start">, seed: number): number {
  return hashUnit(start === null ? id : `${id}\0${start}`, seed + 1);
}

/** By series, so that a series' other days cannot vouch for a held-out one. */
export function isHeldOut({ id }: Pick<Chunk, "id">, { holdout, seed }: Settings): boolean {
  return holdout !== undefined && hashUnit(id, -2 - seed) < holdout;
}
