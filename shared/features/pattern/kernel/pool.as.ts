// Convolves one series with many filters, and pools where each response exceeds its bias. Values are 16-bit, 8 to a
// vector. A filter has 9 taps, three of weight 2 and six of -1, so its response is three times the sum of three taps
// less the sum of all nine, and filters of one dilation share that sum.

let series: usize = 0;
let tripled: usize = 0;
let sums: usize = 0;
let length: isize = 0;

/** `seriesAt` and `tripledAt` have zeros on both sides, as far as the widest filter reaches. */
export function bind(seriesAt: usize, tripledAt: usize, sumsAt: usize, seriesLength: isize): void {
  series = seriesAt;
  tripled = tripledAt;
  sums = sumsAt;
  length = seriesLength;
}

/** Takes the series from float64 values. */
export function quantize(values: usize, centre: f64, scale: f64): void {
  for (let t: usize = 0; t < <usize>length; t++) {
    const value = <i32>nearest((f64.load(values + (t << 3)) - centre) * scale);
    store<i16>(series + (t << 1), value);
    store<i16>(tripled + (t << 1), 3 * value);
  }
}

function sumTaps(dilation: isize): void {
  const step = <usize>(dilation << 1);
  for (let at: usize = 0; at < <usize>(length << 1); at += 16) {
    const tap = series + at - 4 * step;
    let total = i16x8.add(v128.load(tap), v128.load(tap + step));
    total = i16x8.add(total, i16x8.add(v128.load(tap + 2 * step), v128.load(tap + 3 * step)));
    total = i16x8.add(total, i16x8.add(v128.load(tap + 4 * step), v128.load(tap + 5 * step)));
    total = i16x8.add(total, i16x8.add(v128.load(tap + 6 * step), v128.load(tap + 7 * step)));
    v128.store(sums + at, i16x8.add(total, v128.load(tap + 8 * step)));
  }
}

function exceeds(a: usize, b: usize, c: usize, all: usize, bias: v128): v128 {
  const three = i16x8.add(i16x8.add(v128.load(a), v128.load(b)), v128.load(c));
  return i16x8.gt_s(i16x8.sub(three, v128.load(all)), bias);
}

function total(lanes: v128): f32 {
  const halves = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

/** A running sum of counts over this many positions stays within 16 bits. */
const BLOCK: isize = 1024;

/**
 * A filter is five integers: its dilation, the offsets of its three taps of weight 2, and the margin that it leaves out
 * at each end. Writes two floats for each: how many positions exceed the bias, and the sum of their offsets from the middle.
 */
export function pool(filters: usize, biases: usize, count: usize, scale: f64, out: usize): void {
  const lane = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  const ones = i16x8.splat(1);
  let dilation: isize = 0;
  for (let f: usize = 0; f < count; f++) {
    const filter = filters + 20 * f;
    if (<isize>i32.load(filter) != dilation) {
      dilation = i32.load(filter);
      sumTaps(dilation);
    }
    const a = tripled + <usize>(i32.load(filter, 4) << 1);
    const b = tripled + <usize>(i32.load(filter, 8) << 1);
    const c = tripled + <usize>(i32.load(filter, 12) << 1);
    const all = sums;
    const end = length - i32.load(filter, 16);
    const wide = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.splat(<f32>(f64.load(biases + (f << 3)) * scale))));
    const bias = i16x8.narrow_i32x4_s(wide, wide);
    let hits = f32x4.splat(0);
    let offsets = hits;
    for (let first: isize = length - end; first < end; first += BLOCK) {
      const last = min<isize>(end, first + BLOCK);
      const stop = <usize>((first + ((last - first - 1) & ~7)) << 1);
      let counts = i16x8.splat(0);
      // Each hit is added once for every later vector, which tells how far before the last one it lay.
      let running = counts;
      for (let at = <usize>(first << 1); at < stop; at += 16) {
        counts = i16x8.sub(counts, inline.always(exceeds(a + at, b + at, c + at, all + at, bias)));
        running = i16x8.add(running, counts);
      }
      const start = <isize>(stop >> 1);
      const inside = i16x8.lt_s(lane, i16x8.splat(<i16>(last - start)));
      const tail = inline.always(exceeds(a + stop, b + stop, c + stop, all + stop, bias));
      counts = i16x8.sub(counts, v128.and(inside, tail));
      const blockHits = f32x4.convert_i32x4_s(i32x4.dot_i16x8_s(counts, ones));
      const fromStart = i32x4.sub(i32x4.dot_i16x8_s(counts, lane), i32x4.dot_i16x8_s(running, i16x8.splat(8)));
      const fromMiddle = f32x4.mul(blockHits, f32x4.splat(0.5 * <f32>(start + start - length + 1)));
      hits = f32x4.add(hits, blockHits);
      offsets = f32x4.add(offsets, f32x4.add(fromMiddle, f32x4.convert_i32x4_s(fromStart)));
    }
    f32.store(out + (f << 3), inline.always(total(hits)));
    f32.store(out + (f << 3), inline.always(total(offsets)), 4);
  }
}
