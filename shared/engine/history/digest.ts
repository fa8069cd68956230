// What tells that a file was delivered twice, or moved, under whatever name.

import { hashUnit } from "../../math/random.ts";
import type { KeptTrack } from "./tracks.ts";

/** Two sums of a hash of every point, so that it is the same however a file is divided. */
export type Digest = readonly [number, number];

/** That of a whole file, as it is stored. */
export const joinDigests = (parts: readonly (Digest | undefined)[]): string =>
  String([0, 1].map((i) => parts.reduce((total, part) => (total + (part?.[i] ?? 0)) | 0, 0)));

function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) ^ (mixed >>> 13);
}

/** A point's time and value, and the same bytes as four words. */
const POINT = new Float64Array(2);
const WORDS = new Int32Array(POINT.buffer);

const hashOfPoint = (seed: number): number => mix(mix(mix(mix(seed, WORDS[0]), WORDS[1]), WORDS[2]), WORDS[3]);

export function digestOf(tracks: readonly KeptTrack[]): Digest {
  let [first, second] = [0, 0];
  for (const { id, channel, points } of tracks) {
    const place = hashUnit(id, channel);
    for (let i = 0; i < points.times.length; i++) {
      POINT[0] = points.times[i];
      POINT[1] = points.values[i];
      first = (first + hashOfPoint(place * 2 ** 32)) | 0;
      second = (second + hashOfPoint(place * 2 ** 53)) | 0;
    }
  }
  return [first, second];
}
