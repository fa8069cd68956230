// Squared Euclidean distances in WebAssembly SIMD. No fused multiply-add, so every processor gives the same bits.
//
// Points are rows of `stride` floats, a multiple of 4. Centroids come in panels of 8, transposed: a panel is the 8
// squared norms, then the 8 values of each dimension in turn.

let points: usize = 0;
let norms: usize = 0;
let stride: usize = 0;
let tile: usize = 0;

/** `tileAt` is room for 32 floats. */
export function bind(pointsAt: usize, normsAt: usize, floatsPerRow: usize, tileAt: usize): void {
  points = pointsAt;
  norms = normsAt;
  stride = floatsPerRow;
  tile = tileAt;
}

function rowAt(base: usize, row: usize): usize {
  return base + ((row * stride) << 2);
}

function total(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The least of 8 floats, in every lane. */
function least(low: v128, high: v128): v128 {
  const four = f32x4.pmin(low, high);
  const two = f32x4.pmin(four, v128.shuffle<f32>(four, four, 2, 3, 0, 1));
  return f32x4.pmin(two, v128.shuffle<f32>(two, two, 1, 0, 3, 2));
}

/** By differences, which keeps its precision where the dot-product form cancels. */
function squaredDistance(a: usize, b: usize): f32 {
  const bytes = stride << 2;
  let even = f32x4.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    const first = f32x4.sub(v128.load(a + at), v128.load(b + at));
    const second = f32x4.sub(v128.load(a + at, 16), v128.load(b + at, 16));
    even = f32x4.add(even, f32x4.mul(first, first));
    odd = f32x4.add(odd, f32x4.mul(second, second));
  }
  if (at < bytes) {
    const last = f32x4.sub(v128.load(a + at), v128.load(b + at));
    even = f32x4.add(even, f32x4.mul(last, last));
  }
  return total(f32x4.add(even, odd));
}

/** Each point's squared distance from the row at `origin`, which is all zeros. */
export function measureNorms(count: usize, origin: usize): void {
  for (let i: usize = 0; i < count; i++) store<f32>(norms + (i << 2), squaredDistance(rowAt(points, i), origin));
}

function finish(out: usize, point: usize, panel: usize, low: v128, high: v128): void {
  const norm = v128.load32_splat(norms + (point << 2));
  const zero = f32x4.splat(0);
  v128.store(out, f32x4.pmax(zero, f32x4.add(f32x4.sub(v128.load(panel), f32x4.add(low, low)), norm)));
  v128.store(out, f32x4.pmax(zero, f32x4.add(f32x4.sub(v128.load(panel, 16), f32x4.add(high, high)), norm)), 16);
}

/** Four points against one panel, as |x|² - 2 x·c + |c|². The 8 sums stay in registers. */
function measureTile(a: usize, b: usize, c: usize, d: usize, panel: usize, out: usize): void {
  const rowA = rowAt(points, a);
  const rowB = rowAt(points, b);
  const rowC = rowAt(points, c);
  const rowD = rowAt(points, d);
  let a0 = f32x4.splat(0);
  let a1 = a0;
  let b0 = a0;
  let b1 = a0;
  let c0 = a0;
  let c1 = a0;
  let d0 = a0;
  let d1 = a0;
  let column = panel;
  for (let at: usize = 0, bytes = stride << 2; at < bytes; at += 4) {
    column += 32;
    const low = v128.load(column);
    const high = v128.load(column, 16);
    let x = v128.load32_splat(rowA + at);
    a0 = f32x4.add(a0, f32x4.mul(x, low));
    a1 = f32x4.add(a1, f32x4.mul(x, high));
    x = v128.load32_splat(rowB + at);
    b0 = f32x4.add(b0, f32x4.mul(x, low));
    b1 = f32x4.add(b1, f32x4.mul(x, high));
    x = v128.load32_splat(rowC + at);
    c0 = f32x4.add(c0, f32x4.mul(x, low));
    c1 = f32x4.add(c1, f32x4.mul(x, high));
    x = v128.load32_splat(rowD + at);
    d0 = f32x4.add(d0, f32x4.mul(x, low));
    d1 = f32x4.add(d1, f32x4.mul(x, high));
  }
  finish(out, a, panel, a0, a1);
  finish(out + 32, b, panel, b0, b1);
  finish(out + 64, c, panel, c0, c1);
  finish(out + 96, d, panel, d0, d1);
}

/** Every point against one panel: 8 squared distances a point. `out` has room for 3 points more. */
export function measurePanel(count: usize, panel: usize, out: usize): void {
  const last = count - 1;
  for (let i: usize = 0; i < count; i += 4) {
    measureTile(i, min(i + 1, last), min(i + 2, last), min(i + 3, last), panel, out + (i << 5));
  }
}

/** For each of the 8 candidates in `measured`, the weighted cost if it joined the centroids; as 8 doubles. */
export function potentials(count: usize, measured: usize, nearest: usize, weights: usize, out: usize): void {
  for (let half: usize = 0; half < 2; half++) {
    let low = f64x2.splat(0);
    let high = low;
    for (let i: usize = 0; i < count; i++) {
      const cost = f32x4.pmin(v128.load(measured + (i << 5) + (half << 4)), v128.load32_splat(nearest + (i << 2)));
      const weight = v128.load64_splat(weights + (i << 3));
      low = f64x2.add(low, f64x2.mul(weight, f64x2.promote_low_f32x4(cost)));
      high = f64x2.add(high, f64x2.mul(weight, f64x2.promote_low_f32x4(v128.shuffle<f32>(cost, cost, 2, 3, 0, 1))));
    }
    v128.store(out + (half << 5), low);
    v128.store(out + (half << 5), high, 16);
  }
}

/** Each point's squared distance from its own centroid, where centroids are rows. */
export function measureOwn(count: usize, centroids: usize, labels: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    store<f32>(out + (i << 2), squaredDistance(rowAt(points, i), rowAt(centroids, load<u32>(labels + (i << 2)))));
  }
}

let labels: usize = 0;
let upper: usize = 0;
let lower: usize = 0;
let panels: usize = 0;
let panelCount: usize = 0;

/**
 * For each point: its label, an upper bound on the distance to that centroid, and for each panel a lower bound on
 * the distance to the others in it. These are Yinyang k-means' bounds, with the panels as its groups.
 */
export function bindBounds(labelsAt: usize, upperAt: usize, lowerAt: usize, panelsAt: usize, count: usize): void {
  labels = labelsAt;
  upper = upperAt;
  lower = lowerAt;
  panels = panelsAt;
  panelCount = count;
}

function lowerAt(point: usize, panel: usize): usize {
  return lower + ((point * panelCount + panel) << 2);
}

/** Takes a point's 8 measured distances into its label and bounds. */
function consider(point: usize, panel: usize, measured: usize): void {
  const low = v128.load(measured);
  const high = v128.load(measured, 16);
  const best = least(low, high);
  const lane = <usize>ctz(i32x4.bitmask(f32x4.eq(low, best)) | (i32x4.bitmask(f32x4.eq(high, best)) << 4) | 128);
  const chosen = i32x4.splat(<i32>lane);
  const far = f32x4.splat(Infinity);
  const next = least(
    v128.bitselect(far, low, i32x4.eq(chosen, i32x4(0, 1, 2, 3))),
    v128.bitselect(far, high, i32x4.eq(chosen, i32x4(4, 5, 6, 7))),
  );
  const distance = sqrt(f32x4.extract_lane(best, 0));
  const label = <usize>load<u32>(labels + (point << 2));
  const bound = load<f32>(upper + (point << 2));
  if (label >> 3 != panel) {
    if (distance >= bound) {
      store<f32>(lowerAt(point, panel), distance);
      return;
    }
    const former = lowerAt(point, label >> 3);
    if (bound < load<f32>(former)) store<f32>(former, bound);
  }
  store<u32>(labels + (point << 2), (panel << 3) + lane);
  store<f32>(upper + (point << 2), distance);
  store<f32>(lowerAt(point, panel), sqrt(f32x4.extract_lane(next, 0)));
}

/** Relabels the points from `first` to `end`, measuring only the panels that their bounds cannot rule out. */
export function relabel(first: usize, end: usize, queue: usize): void {
  for (let panel: usize = 0; panel < panelCount; panel++) {
    let queued: usize = 0;
    for (let i = first; i < end; i++) {
      store<u32>(queue + (queued << 2), i);
      queued += <usize>(load<f32>(lowerAt(i, panel)) < load<f32>(upper + (i << 2)));
    }
    if (queued == 0) continue;
    v128.store(queue + (queued << 2), v128.load32_splat(queue));
    const panelAt = panels + ((panel * (stride + 1)) << 5);
    for (let q: usize = 0; q < queued; q += 4) {
      const at = queue + (q << 2);
      measureTile(load<u32>(at), load<u32>(at, 4), load<u32>(at, 8), load<u32>(at, 12), panelAt, tile);
      for (let j: usize = 0; j < 4 && q + j < queued; j++) consider(load<u32>(at + (j << 2)), panel, tile + (j << 5));
    }
  }
}

/** Widens the bounds by how far each centroid, and the farthest in each panel, has moved. */
export function loosen(first: usize, end: usize, centroids: usize, moves: usize, panelMoves: usize): void {
  for (let i = first; i < end; i++) {
    const label = <usize>load<u32>(labels + (i << 2));
    let bound = load<f32>(upper + (i << 2)) + load<f32>(moves + (label << 2));
    let doubtful = false;
    for (let panel: usize = 0; panel < panelCount; panel++) {
      const others = load<f32>(lowerAt(i, panel)) - load<f32>(panelMoves + (panel << 2));
      store<f32>(lowerAt(i, panel), others);
      doubtful = <bool>(<i32>doubtful | <i32>(others < bound));
    }
    // One exact distance often saves measuring whole panels.
    if (doubtful) bound = sqrt(squaredDistance(rowAt(points, i), rowAt(centroids, label)));
    store<f32>(upper + (i << 2), bound);
  }
}

function addRow(point: usize, weight: f64, label: usize, sums: usize, totals: usize): void {
  const factor = f64x2.splat(weight);
  const row = rowAt(points, point);
  const sum = sums + ((label * stride) << 3);
  for (let at: usize = 0, bytes = stride << 2; at < bytes; at += 16) {
    const to = sum + (at << 1);
    const low = f64x2.promote_low_f32x4(v128.load64_zero(row + at));
    const high = f64x2.promote_low_f32x4(v128.load64_zero(row + at, 8));
    v128.store(to, f64x2.add(v128.load(to), f64x2.mul(factor, low)));
    v128.store(to, f64x2.add(v128.load(to, 16), f64x2.mul(factor, high)), 16);
  }
  store<f64>(totals + (label << 3), load<f64>(totals + (label << 3)) + weight);
}

/** Moves each point whose label is not the one it is `counted` under (-1: none) between the sums. Returns how many. */
export function tally(first: usize, end: usize, counted: usize, weights: usize, sums: usize, totals: usize): i32 {
  let moved = 0;
  for (let i = first; i < end; i++) {
    const label = load<i32>(labels + (i << 2));
    const former = load<i32>(counted + (i << 2));
    if (label == former) continue;
    const weight = load<f64>(weights + (i << 3));
    if (former >= 0) addRow(i, -weight, former, sums, totals);
    addRow(i, weight, label, sums, totals);
    store<i32>(counted + (i << 2), label);
    moved++;
  }
  return moved;
}
