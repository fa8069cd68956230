// Sums and conversions, two values at a time. In JavaScript they add a twentieth to `bench/job`.

import { Doubles, Pointer, total } from "./basics.as";

/** With room for one value more. */
export let piece: Pointer;
/** The offsets' number, their sum, that of their squares and that of their sizes; the least and the greatest. */
export let summary!: Doubles;

/** Takes the values' offsets from `centre` into the summary, passing over NaN. The `first` piece starts it afresh. */
export function summarize(count: usize, centre: f64, first: bool): void {
  if (first) memory.fill(changetype<usize>(summary), 0, 32);
  const end = piece + (count << 3);
  f64.store(end, NaN);
  let known = i64x2.splat(0);
  let sum = f64x2.splat(0);
  let squares = sum;
  let sizes = sum;
  let least = f64x2.splat(first ? Infinity : summary[4]);
  let greatest = f64x2.splat(first ? -Infinity : summary[5]);
  for (let at = piece; at < end; at += 16) {
    const offsets = f64x2.sub(v128.load(at), f64x2.splat(centre));
    const isKnown = f64x2.eq(offsets, offsets);
    const own = v128.and(offsets, isKnown);
    known = i64x2.sub(known, isKnown);
    sum = f64x2.add(sum, own);
    squares = f64x2.add(squares, f64x2.mul(own, own));
    sizes = f64x2.add(sizes, f64x2.abs(own));
    least = f64x2.pmin(least, offsets);
    greatest = f64x2.pmax(greatest, offsets);
  }
  summary[0] += i32x4.extract_lane(known, 0) + i32x4.extract_lane(known, 2);
  summary[1] += total(sum);
  summary[2] += total(squares);
  summary[3] += total(sizes);
  summary[4] = min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
  summary[5] = max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1));
}

export let centres: Pointer;
export let floats: Pointer;

/** Writes each value less `origin` and times `factor` as a float, none farther from 0 than `limit`. NaN stays NaN. */
export function narrow(count: usize, origin: f64, factor: f64, limit: f64): void {
  for (let i: usize = 0; i < count; i += 2) {
    const scaled = f64x2.mul(f64x2.sub(v128.load(piece + (i << 3)), f64x2.splat(origin)), f64x2.splat(factor));
    const within = f64x2.pmax(f64x2.pmin(scaled, f64x2.splat(limit)), f64x2.splat(-limit));
    v128.store64_lane(floats + (i << 2), f32x4.demote_f64x2_zero(within), 0);
  }
}

/** In place, each value less its centre and times `factor`, to the nearest whole number. */
export function round(count: usize, factor: f64): void {
  for (let at: usize = 0; at < count << 3; at += 16) {
    const offsets = f64x2.mul(f64x2.sub(v128.load(piece + at), v128.load(centres + at)), f64x2.splat(factor));
    v128.store(piece + at, f64x2.floor(f64x2.add(offsets, f64x2.splat(0.5))));
  }
}
