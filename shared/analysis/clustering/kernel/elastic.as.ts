// Elastic distances from one series to a panel of 8 others, one in each SIMD lane. A panel holds the 8 values of each
// position in turn. Each recurrence waits on its own last cell, so two vectors at once cost little more than one.
//
// A series is `tracks` runs of `length` floats. Each track is aligned by itself, and their costs add up.

import { Floats, Pointer } from "../../../math/kernel/basics.as";

export let vector: Pointer;
export let panels: Pointer;
/** Room for 8 floats for each position, and 8 more. */
export let row: Pointer;
export let costs!: Floats;

export let length: isize;
export let tracks: isize;
export let band: isize;

/** The cost matrix is kept as one row, overwritten in place. Column -1 holds the cost of the tracks before. */
function cell(column: isize): usize {
  return row + <usize>((column + 1) << 5);
}

function fill(at: usize, lanes: v128): void {
  v128.store(at, lanes);
  v128.store(at, lanes, 16);
}

function squared(difference: v128): v128 {
  return f32x4.mul(difference, difference);
}

/** Dynamic time warping (Sakoe and Chiba), on squared differences. */
function warp(x: v128, y: v128, diagonal: v128, above: v128, left: v128): v128 {
  return f32x4.add(squared(f32x4.sub(x, y)), f32x4.pmin(f32x4.pmin(diagonal, above), left));
}

/** A split or merge costs 1, plus how far the value lies outside its two neighbours. */
function splitCost(value: v128, a: v128, b: v128): v128 {
  const outside = f32x4.pmax(f32x4.sub(f32x4.pmin(a, b), value), f32x4.sub(value, f32x4.pmax(a, b)));
  return f32x4.add(f32x4.splat(1), f32x4.pmax(outside, f32x4.splat(0)));
}

/** Move-split-merge (Stefan, Athitsos and Das). */
function edit(x: v128, xBefore: v128, y: v128, yBefore: v128, diagonal: v128, above: v128, left: v128): v128 {
  const move = f32x4.add(diagonal, f32x4.abs(f32x4.sub(x, y)));
  const split = f32x4.add(above, splitCost(x, xBefore, y));
  return f32x4.pmin(f32x4.pmin(move, split), f32x4.add(left, splitCost(y, yBefore, x)));
}

/** Fills row `i` within the band. Returns whether any of its cells is at most `cutoff`. */
function advance(msm: bool, series: usize, panel: usize, i: isize, cutoff: f32): bool {
  const first = max<isize>(0, i - band);
  const last = min<isize>(length - 1, i + band);
  // What is loaded from before position 0 only ever joins an infinite cost.
  const x = v128.load32_splat(series + <usize>(i << 2));
  const xBefore = v128.load32_splat(series + <usize>(max<isize>(0, i - 1) << 2));
  let low = f32x4.splat(Infinity);
  let high = low;
  let least = low;
  let lowDiagonal = v128.load(cell(first - 1));
  let highDiagonal = v128.load(cell(first - 1), 16);
  fill(cell(first - 1), low);
  let y = panel + <usize>(first << 5);
  for (let at = cell(first), end = cell(last); at <= end; at += 32) {
    const lowAbove = v128.load(at);
    const highAbove = v128.load(at, 16);
    if (msm) {
      low = inline.always(edit(x, xBefore, v128.load(y), v128.load(y - 32), lowDiagonal, lowAbove, low));
      high = inline.always(edit(x, xBefore, v128.load(y, 16), v128.load(y - 16), highDiagonal, highAbove, high));
    } else {
      low = inline.always(warp(x, v128.load(y), lowDiagonal, lowAbove, low));
      high = inline.always(warp(x, v128.load(y, 16), highDiagonal, highAbove, high));
    }
    v128.store(at, low);
    v128.store(at, high, 16);
    least = f32x4.pmin(least, f32x4.pmin(low, high));
    lowDiagonal = lowAbove;
    highDiagonal = highAbove;
    y += 32;
  }
  return v128.any_true(f32x4.le(least, f32x4.splat(cutoff)));
}

/** Writes 8 costs. Costs never fall along a path, so a whole row above `cutoff` ends it, with infinities. */
function measurePanel(msm: bool, panel: usize, cutoff: f32, out: usize): void {
  fill(out, f32x4.splat(0));
  for (let track: isize = 0; track < tracks; track++) {
    for (let column: isize = 0; column < length; column++) fill(cell(column), f32x4.splat(Infinity));
    v128.store(cell(-1), v128.load(out));
    v128.store(cell(-1), v128.load(out, 16), 16);
    const start = <usize>(track * length);
    for (let i: isize = 0; i < length; i++) {
      if (advance(msm, vector + (start << 2), panel + (start << 5), i, cutoff)) continue;
      fill(out, f32x4.splat(Infinity));
      return;
    }
    v128.store(out, v128.load(cell(length - 1)));
    v128.store(out, v128.load(cell(length - 1), 16), 16);
  }
}

/** Writes the costs of the first `count` others. With `onlyLeast`, a panel that cannot hold the least is abandoned. */
export function measure(msm: bool, count: i32, onlyLeast: bool): void {
  let cutoff: f32 = Infinity;
  for (let first = 0; first < count; first += 8) {
    measurePanel(msm, panels + ((first * tracks * length) << 2), cutoff, changetype<usize>(costs) + (first << 2));
    for (let lane = 0; onlyLeast && lane < 8; lane++) cutoff = min(cutoff, costs[first + lane]);
  }
}
