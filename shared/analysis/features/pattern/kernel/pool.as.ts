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

/** Two doubles, rounded, as the first two 16-bit lanes. Adding 1.5 * 2^52 leaves the integer in the low bits. */
function rounded(pair: v128): v128 {
  const whole = f64x2.add(pair, f64x2.splat(6755399441055744));
  return i16x8.shuffle(whole, whole, 0, 4, 0, 0, 0, 0, 0, 0);
}

/** Takes the series from float64 values, after which there is room for one more. */
export function quantize(values: usize, centre: f64, scale: f64): void {
  f64.store(values + ((<usize>length) << 3), centre);
  for (let t: usize = 0; t < <usize>length; t += 2) {
    const scaled = f64x2.mul(f64x2.sub(v128.load(values + (t << 3)), f64x2.splat(centre)), f64x2.splat(scale));
    const pair = inline.always(rounded(scaled));
    v128.store32_lane(series + (t << 1), pair, 0);
    v128.store32_lane(tripled + (t << 1), i16x8.add(pair, i16x8.add(pair, pair)), 0);
  }
}

/** Four vectors at a time, which share the work of finding each tap. */
function sumTaps(dilation: isize): void {
  const step = <usize>(dilation << 1);
  const end = sums + <usize>(length << 1);
  for (let to = sums, tap = series - 4 * step; to < end; to += 64, tap += 64) {
    let one = v128.load(tap);
    let two = v128.load(tap, 16);
    let three = v128.load(tap, 32);
    let four = v128.load(tap, 48);
    for (let i = 1, at = tap + step; i < 9; i++, at += step) {
      one = i16x8.add(one, v128.load(at));
      two = i16x8.add(two, v128.load(at, 16));
      three = i16x8.add(three, v128.load(at, 32));
      four = i16x8.add(four, v128.load(at, 48));
    }
    v128.store(to, one);
    v128.store(to, two, 16);
    v128.store(to, three, 32);
    v128.store(to, four, 48);
  }
}

function exceeds(a: usize, b: usize, c: usize, all: usize, bias: v128): v128 {
  const three = i16x8.add(i16x8.add(v128.load(a), v128.load(b)), v128.load(c));
  return i16x8.gt_s(i16x8.sub(three, v128.load(all)), bias);
}

/** Counts over this many bytes of values stay within 16 bits. */
const BLOCK: usize = 1 << 19;

/** Counts the responses above the bias, from byte `first` up to byte `end`, in four lanes. */
function countAbove(a: usize, b: usize, c: usize, bias: v128, first: usize, end: usize): v128 {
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
  return i32x4.extadd_pairwise_i16x8_u(counts);
}

/**
 * A filter is five integers: its dilation, the offsets of its three taps of weight 2, and the margin that it leaves out
 * at each end. Writes for each, as a float, how many of its responses exceed its bias times `scale`.
 */
export function pool(filters: usize, biases: usize, scale: f64, count: usize, out: usize): void {
  const taps = tripled;
  const bytes = <usize>(length << 1);
  for (let f: usize = 0; f < count; ) {
    const dilation = i32.load(filters + 20 * f);
    sumTaps(dilation);
    for (let filter = filters + 20 * f; f < count && i32.load(filter) == dilation; f++, filter += 20) {
      const a = taps + <usize>(i32.load(filter, 4) << 1);
      const b = taps + <usize>(i32.load(filter, 8) << 1);
      const c = taps + <usize>(i32.load(filter, 12) << 1);
      const margin = <usize>(i32.load(filter, 16) << 1);
      const end = bytes - margin;
      const bias = i16x8.splat(
        <i16>min<i32>(32767, max<i32>(-32768, <i32>nearest(f64.load(biases + (f << 3)) * scale))),
      );
      let hits = i32x4.splat(0);
      for (let first = margin; first < end; first += BLOCK) {
        hits = i32x4.add(hits, inline.always(countAbove(a, b, c, bias, first, min(end, first + BLOCK))));
      }
      hits = i32x4.add(hits, i32x4.shuffle(hits, hits, 2, 3, 0, 1));
      f32.store(out + (f << 2), <f32>(i32x4.extract_lane(hits, 0) + i32x4.extract_lane(hits, 1)));
    }
  }
}
