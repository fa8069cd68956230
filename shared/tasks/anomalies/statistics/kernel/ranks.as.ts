// Order statistics of a few float64 values.

/** Room for 64 values. */
export const SPACED = memory.data(512, 16);

/** The value of a rank among a few: the greatest that has no more than `rank` below it. It has no branch to mispredict. */
export function ranked(values: usize, count: usize, rank: i32): f64 {
  const end = values + (count << 3);
  const most = i64x2.splat(rank);
  const none = f64x2.splat(-Infinity);
  let found = none;
  for (let at = values; at < end; at += 32) {
    // Past the end, the last four are taken again.
    const first = count < 4 ? at : min(at, end - 32);
    const one = count < 4 ? f64x2.replace_lane(v128.load(at), 1, f64.load(min(at + 8, end - 8))) : v128.load(first);
    const two = count < 4 ? v128.load64_splat(end - 8) : v128.load(first, 16);
    let belowOne = i64x2.splat(0);
    let belowTwo = belowOne;
    for (let other = values; other < end; other += 8) {
      belowOne = i64x2.sub(belowOne, f64x2.lt(v128.load64_splat(other), one));
      belowTwo = i64x2.sub(belowTwo, f64x2.lt(v128.load64_splat(other), two));
    }
    found = f64x2.pmax(found, v128.bitselect(none, one, i64x2.gt_s(belowOne, most)));
    found = f64x2.pmax(found, v128.bitselect(none, two, i64x2.gt_s(belowTwo, most)));
  }
  return max(f64x2.extract_lane(found, 0), f64x2.extract_lane(found, 1));
}

/** The median of at most `most` evenly spaced values, and no more than 64. */
export function roughMedian(values: usize, count: usize, most: usize): f64 {
  const taken = min(count, most);
  const stride = <f64>(<i32>count) / <f64>(<i32>taken);
  for (let i = 0; i < <i32>taken; i++)
    f64.store(SPACED + ((<usize>i) << 3), f64.load(values + ((<usize>(<i32>((<f64>i + 0.5) * stride))) << 3)));
  return ranked(SPACED, taken, <i32>(taken >> 1));
}
