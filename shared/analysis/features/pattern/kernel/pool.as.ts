// Convolves one series with many filters, and counts the responses that exceed each one's bias.
// Values are 16-bit, 8 to a vector.
// A filter has 9 taps, three of weight 2 and six of -1, so its response is three times the sum of three taps
// less the sum of all nine, and filters of one dilation share that sum.

import { Doubles, Floats, Integers, Pointer, ROUNDER } from "../../../../math/kernel/basics.as";

export let values!: Doubles;
/** In 16 bits. The first two start with `padding` zeros and end with as many, as far as the widest filter reaches. */
export let series: Pointer;
export let tripled: Pointer;
export let sums: Pointer;
export let length: i32;
export let padding: i32;

/** A filter is five integers: its dilation, the offsets of its three taps of weight 2, and the margin that it leaves out at each end. */
export let layouts!: Integers;
export let biases!: Doubles;
export let pooled!: Floats;

export function quantize(centre: f64, scale: f64): void {
  for (let t = 0; t < length; t++) {
    const whole = <i32>reinterpret<i64>((values[t] - centre) * scale + ROUNDER);
    i32.store16(series + ((padding + t) << 1), whole);
    i32.store16(tripled + ((padding + t) << 1), 3 * whole);
  }
}

/** Four vectors at a time, which share the work of finding each tap. That saves a tenth of `pattern`. */
function sumTaps(dilation: i32): void {
  const step = <usize>(dilation << 1);
  const end = sums + <usize>(length << 1);
  for (let to = sums, tap = series + (padding << 1) - 4 * step; to < end; to += 64, tap += 64) {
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

/** Writes for each filter how many of its responses exceed its bias times `scale`. */
export function pool(count: i32, scale: f64): void {
  const taps = tripled + (padding << 1);
  for (let f = 0, at = 0; f < count; f++, at += 5) {
    if (f == 0 || layouts[at] != layouts[at - 5]) sumTaps(layouts[at]);
    const a = taps + (layouts[at + 1] << 1);
    const b = taps + (layouts[at + 2] << 1);
    const c = taps + (layouts[at + 3] << 1);
    const margin = <usize>(layouts[at + 4] << 1);
    const end = <usize>(length << 1) - margin;
    const bias = i16x8.splat(<i16>min<i32>(32767, max<i32>(-32768, <i32>nearest(biases[f] * scale))));
    let hits = i32x4.splat(0);
    for (let first = margin; first < end; first += BLOCK)
      hits = i32x4.add(hits, inline.always(countAbove(a, b, c, bias, first, min(end, first + BLOCK))));
    hits = i32x4.add(hits, i32x4.shuffle(hits, hits, 2, 3, 0, 1));
    pooled[f] = <f32>(i32x4.extract_lane(hits, 0) + i32x4.extract_lane(hits, 1));
  }
}
