// Finds the nearest of some points of length 1 in 32 dimensions. Their 16-bit copies screen out all but a few, which
// are then measured exactly.
//
// The copies come in panels of 16 points: for each two dimensions in turn, the 16 pairs of values.

const UNIT: f32 = 32000;
/** More than twice what rounding two vectors to 16 bits can change their product by: each moves by half a unit at most in 32 dimensions. */
const SLACK = 400000;

const QUERY = memory.data(64, 16);
/** The greatest product in each of the panels' 16 places. */
const TOPS = memory.data(64, 16);

/** Writes a row in 16 bits, each pair of values `gap` bytes after the last. */
export function coarsen(row: usize, out: usize, gap: usize): void {
  for (let at = row, to = out; at < row + 128; at += 16, to += gap << 1) {
    const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(v128.load(at), f32x4.splat(UNIT))));
    const narrow = i16x8.narrow_i32x4_s(whole, whole);
    v128.store32_lane(to, narrow, 0);
    v128.store32_lane(to + gap, narrow, 1);
  }
}

/** Writes the query's product with each copy, and `TOPS`. A last panel that is not full has no part in those. */
function screen(panels: usize, count: usize, products: usize): void {
  let topA = i32x4.splat(i32.MIN_VALUE + SLACK);
  let topB = topA;
  let topC = topA;
  let topD = topA;
  for (let first: usize = 0, at = panels, to = products; first < count; first += 16, to += 64) {
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let pair = QUERY; pair < QUERY + 64; pair += 4, at += 64) {
      const values = v128.load32_splat(pair);
      a = i32x4.add(a, i32x4.dot_i16x8_s(values, v128.load(at)));
      b = i32x4.add(b, i32x4.dot_i16x8_s(values, v128.load(at, 16)));
      c = i32x4.add(c, i32x4.dot_i16x8_s(values, v128.load(at, 32)));
      d = i32x4.add(d, i32x4.dot_i16x8_s(values, v128.load(at, 48)));
    }
    v128.store(to, a);
    v128.store(to, b, 16);
    v128.store(to, c, 32);
    v128.store(to, d, 48);
    if (first + 16 > count) break;
    topA = i32x4.max_s(topA, a);
    topB = i32x4.max_s(topB, b);
    topC = i32x4.max_s(topC, c);
    topD = i32x4.max_s(topD, d);
  }
  v128.store(TOPS, topA);
  v128.store(TOPS, topB, 16);
  v128.store(TOPS, topC, 32);
  v128.store(TOPS, topD, 48);
}

/** A product that at least `wanted` points reach: the greatest of `TOPS` that so many of them do. */
function reachedBy(wanted: i32): i32 {
  let found = i32.MIN_VALUE + SLACK;
  for (let at = TOPS; at < TOPS + 64; at += 4) {
    let reaching = 0;
    for (let other = TOPS; other < TOPS + 64; other += 16)
      reaching += popcnt(i32x4.bitmask(i32x4.ge_s(v128.load(other), v128.load32_splat(at))));
    found = max(found, select(i32.load(at), found, reaching >= wanted));
  }
  return found;
}

/** The squared distance between two vectors of length 1, less 2. */
function opposition(vector: usize, point: usize): f32 {
  let total: f32 = 0;
  for (let at: usize = 0; at < 128; at += 4) total += f32.load(vector + at) * (-2 * f32.load(point + at));
  return total;
}

/**
 * Writes the places of the `wanted` nearest points, and their squared distances, in rising order. The first wins a tie.
 * `products` is room for the screen.
 */
export function nearest(
  vector: usize,
  points: usize,
  panels: usize,
  count: usize,
  wanted: usize,
  products: usize,
  kept: usize,
  places: usize,
): void {
  coarsen(vector, QUERY, 4);
  screen(panels, count, products);
  const last = (wanted - 1) << 2;
  for (let at: usize = 0; at <= last; at += 4) f32.store(kept + at, Infinity);
  const bar = i32x4.splat(reachedBy(<i32>wanted) - SLACK);
  for (let first: usize = 0; first < count; first += 4) {
    let above = i32x4.bitmask(i32x4.ge_s(v128.load(products + (first << 2)), bar));
    for (; above != 0; above &= above - 1) {
      const place = first + <usize>ctz(above);
      if (place >= count) break;
      const value = opposition(vector, points + (place << 7));
      if (value >= f32.load(kept + last)) continue;
      let at = last;
      for (; at > 0 && f32.load(kept + at - 4) > value; at -= 4) {
        f32.store(kept + at, f32.load(kept + at - 4));
        i32.store(places + at, i32.load(places + at - 4));
      }
      f32.store(kept + at, value);
      i32.store(places + at, <i32>place);
    }
  }
  for (let at: usize = 0; at <= last; at += 4) f32.store(kept + at, max<f32>(0, 2 + f32.load(kept + at)));
}
