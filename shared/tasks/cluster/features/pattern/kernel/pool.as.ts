// Convolves one series with many filters, and counts the responses that exceed each one's bias.
// Values are 16-bit, 8 to a vector.
// A filter has 9 taps, three of weight 2 and six of -1, so its response is three times the sum of three taps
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

/** Takes the series from float64 values, after which there is room for one more. */
export function quantize(values: usize, centre: f64, scale: f64): void {
  f64.store(values + (<usize>length << 3), centre);
  // Adding 1.5 * 2^52 rounds, and leaves the integer in the low bits.
  const shift = f64x2.splat(6755399441055744);
  for (let t: usize = 0; t < <usize>length; t += 2) {
    const scaled = f64x2.mul(f64x2.sub(v128.load(values + (t << 3)), f64x2.splat(centre)), f64x2.splat(scale));
    const whole = f64x2.add(scaled, shift);
    const pair = i16x8.shuffle(whole, whole, 0, 4, 0, 0, 0, 0, 0, 0);
    v128.store32_lane(series + (t << 1), pair, 0);
    v128.store32_lane(tripled + (t << 1), i16x8.add(pair, i16x8.add(pair, pair)), 0);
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

function total(counts: v128): i32 {
  const fours = i32x4.extadd_pairwise_i16x8_u(counts);
  const twos = i32x4.add(fours, i32x4.shuffle(fours, fours, 2, 3, 0, 1));
  return i32x4.extract_lane(twos, 0) + i32x4.extract_lane(twos, 1);
}

/** Counts over this many bytes of values stay within 16 bits. */
const BLOCK: usize = 1 << 19;

/** Counts the responses above the bias, from byte `first` up to byte `end`. */
function countAbove(a: usize, b: usize, c: usize, bias: v128, first: usize, end: usize): i32 {
  const all = sums;
  let counts = i16x8.splat(0);
  let at = first;
  for (; at + 32 <= end; at += 32) {
    counts = i16x8.sub(counts, inline.always(exceeds(a + at, b + at, c + at, all + at, bias)));
    const next = at + 16;
    counts = i16x8.sub(counts, inline.always(exceeds(a + next, b + next, c + next, all + next, bias)));
  }
  for (; at < end; at += 16) {
    const inside = i16x8.lt_s(i16x8(0, 2, 4, 6, 8, 10, 12, 14), i16x8.splat(<i16>(end - at)));
    counts = i16x8.sub(counts, v128.and(inside, inline.always(exceeds(a + at, b + at, c + at, all + at, bias))));
  }
  return inline.always(total(counts));
}

/**
 * A filter is five integers: its dilation, the offsets of its three taps of weight 2, and the margin that it leaves out
 * at each end. Writes a float for each: how many of its responses exceed its bias times `scale`.
 */
export function pool(filters: usize, biases: usize, count: usize, scale: f64, out: usize): void {
  let dilation = 0;
  for (let f: usize = 0; f < count; f++) {
    const filter = filters + 20 * f;
    if (i32.load(filter) != dilation) {
      dilation = i32.load(filter);
      sumTaps(dilation);
    }
    const a = tripled + <usize>(i32.load(filter, 4) << 1);
    const b = tripled + <usize>(i32.load(filter, 8) << 1);
    const c = tripled + <usize>(i32.load(filter, 12) << 1);
    const margin = <usize>(i32.load(filter, 16) << 1);
    const end = <usize>(length << 1) - margin;
    const wide = i32x4.splat(<i32>nearest(f64.load(biases + (f << 3)) * scale));
    const bias = i16x8.narrow_i32x4_s(wide, wide);
    let hits = 0;
    for (let first = margin; first < end; first += BLOCK) {
      hits += inline.always(countAbove(a, b, c, bias, first, min(end, first + BLOCK)));
    }
    f32.store(out + (f << 2), <f32>hits);
  }
}
