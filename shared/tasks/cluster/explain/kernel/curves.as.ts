// What is measured on the curve of every chunk. Curves are floats, and sums are doubles.

function total(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

function pairAt(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

/** The sum of the offsets from `centre`, or with `squared` of their squares. */
function sumOffsets(start: usize, end: usize, centre: f64, squared: bool): f64 {
  let sum = f64x2.splat(0);
  let sum2 = sum;
  let at = start;
  for (; at + 16 <= end; at += 16) {
    const first = f64x2.sub(pairAt(at), f64x2.splat(centre));
    const second = f64x2.sub(pairAt(at + 8), f64x2.splat(centre));
    sum = f64x2.add(sum, squared ? f64x2.mul(first, first) : first);
    sum2 = f64x2.add(sum2, squared ? f64x2.mul(second, second) : second);
  }
  let all = total(f64x2.add(sum, sum2));
  for (; at < end; at += 4) {
    const offset = <f64>f32.load(at) - centre;
    all += squared ? offset * offset : offset;
  }
  return all;
}

export function meanOf(curve: usize, length: usize): f64 {
  return inline.always(sumOffsets(curve, curve + (length << 2), 0, false)) / <f64>length;
}

/** In place, to z-scores, with no deviation counting as less than `least`. */
export function standardize(curve: usize, length: usize, mean: f64, least: f64): void {
  const end = curve + (length << 2);
  const factor = 1 / max(sqrt(inline.always(sumOffsets(curve, end, mean, true)) / <f64>length), least);
  let at = curve;
  for (; at + 8 <= end; at += 8) {
    const scores = f64x2.mul(f64x2.sub(pairAt(at), f64x2.splat(mean)), f64x2.splat(factor));
    v128.store64_lane(at, f32x4.demote_f64x2_zero(scores), 0);
  }
  if (at < end) f32.store(at, <f32>((<f64>f32.load(at) - mean) * factor));
}

/** Writes three distances between two curves: in all, on the sums of `segments` parts, and at the farthest point. */
export function departures(curve: usize, centre: usize, length: usize, segments: usize, out: usize): void {
  let all = f64x2.splat(0);
  let farthest = all;
  let broad: f64 = 0;
  for (let segment: usize = 1, at: usize = 0; segment <= segments; segment++) {
    const end = ((segment * length + segments - 1) / segments) << 2;
    let sum = f64x2.splat(0);
    for (; at < end; at += 8) {
      let offsets = f64x2.sub(pairAt(curve + at), pairAt(centre + at));
      if (at + 4 == end) offsets = f64x2.replace_lane(offsets, 1, 0);
      sum = f64x2.add(sum, offsets);
      all = f64x2.add(all, f64x2.mul(offsets, offsets));
      farthest = f64x2.pmax(farthest, f64x2.abs(offsets));
    }
    at = end;
    broad += total(sum) * total(sum);
  }
  f64.store(out, sqrt(total(all)));
  f64.store(out, sqrt(broad / <f64>((length + segments - 1) / segments)), 8);
  f64.store(out, max(f64x2.extract_lane(farthest, 0), f64x2.extract_lane(farthest, 1)), 16);
}

/** Writes the mean of each of `parts` equal parts of some doubles, or NaN for one without a value. */
export function average(values: usize, count: usize, parts: usize, limit: f64, out: usize): void {
  for (let part: usize = 0, at = values; part < parts; part++) {
    const end = values + ((<usize>((<f64>(part + 1) * <f64>count) / <f64>parts + 0.5)) << 3);
    let sum: f64 = 0;
    let known: f64 = 0;
    for (; at < end; at += 8) {
      if (isNaN(f64.load(at))) continue;
      sum += f64.load(at);
      known++;
    }
    const mean = sum / known;
    f32.store(out + (part << 2), <f32>(abs(mean) > limit ? copysign(limit, mean) : mean));
  }
}
