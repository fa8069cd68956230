// The per-point work of a SAX word: the totals of a series' segments, and a letter for each.

/** The total of the segment in hand, where it goes, and how much of that segment is still unfilled. */
let total: f64 = 0;
let totalAt: usize = 0;
let room: u64 = 0;

/** Starts on a series of `count` points, whose segments' totals go to `totals`. */
export function begin(count: f64, totals: usize): void {
  total = 0;
  totalAt = totals;
  room = <u64>count;
}

/** Takes in the next points. A point is `segments` wide and a segment `count` wide, so every boundary is a whole number. */
export function addPoints(values: usize, length: usize, count: f64, segments: u32): void {
  let sum = total;
  let to = totalAt;
  let unfilled = room;
  for (let at = values, end = values + (length << 3); at < end; at += 8) {
    const value = f64.load(at);
    let left = <u64>segments;
    while (left >= unfilled) {
      f64.store(to, sum + value * <f64>(<i64>unfilled));
      to += 8;
      left -= unfilled;
      sum = 0;
      unfilled = <u64>(<i64>count);
    }
    sum += value * <f64>(<i64>left);
    unfilled -= left;
  }
  total = sum;
  totalAt = to;
  room = unfilled;
}

/** Writes a letter for each total, counted from `first`. It may write one letter past the last. */
export function spell(
  totals: usize,
  segments: usize,
  count: f64,
  mean: f64,
  stddev: f64,
  cuts: usize,
  cutCount: usize,
  first: i32,
  out: usize,
): void {
  for (let i: usize = 0; i < segments; i += 2) {
    const means = f64x2.div(v128.load(totals + (i << 3)), f64x2.splat(count));
    const scores = stddev == 0 ? f64x2.splat(0) : f64x2.div(f64x2.sub(means, f64x2.splat(mean)), f64x2.splat(stddev));
    // A value on a cut point takes the upper letter, also when rounding has left it just below.
    const raised = f64x2.add(scores, f64x2.splat(1e-12));
    let letters = i64x2.splat(first);
    for (let cut: usize = 0; cut < cutCount; cut++)
      letters = i64x2.sub(letters, f64x2.ge(raised, v128.load64_splat(cuts + (cut << 3))));
    v128.store8_lane(out + i, letters, 0);
    v128.store8_lane(out + i + 1, letters, 8);
  }
}
