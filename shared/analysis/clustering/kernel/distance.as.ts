// Squared Euclidean distances in WebAssembly SIMD. No fused multiply-add, so every processor gives the same bits.
//
// Points are rows of `stride` floats, a multiple of 4. Centroids are screened in panels of 8.
//
// Labelling first screens with 16-bit copies, whose products take half the instructions. The screen gives bounds that
// allow for its rounding, and the few points that they leave in doubt are settled exactly.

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

/** The square matrix of all distances. */
export function measurePairs(count: usize, out: usize): void {
  for (let a: usize = 0; a < count; a++) {
    for (let b: usize = 0; b <= a; b++) {
      const distance = sqrt(squaredDistance(rowAt(points, a), rowAt(points, b)));
      store<f32>(out + ((a * count + b) << 2), distance);
      store<f32>(out + ((b * count + a) << 2), distance);
    }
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

/** A 16-bit copy is scaled to this length, so that no dot product overflows 32 bits. */
const COARSE_LENGTH: f32 = 32000;
/** Allows for float32's rounding in a squared norm. */
const NORM_SLACK: f32 = 1e-5;

let coarse: usize = 0;
let units: usize = 0;
let labels: usize = 0;
let upper: usize = 0;
let lower: usize = 0;
let centroids: usize = 0;
let panels: usize = 0;
let centroidCount: usize = 0;
let panelCount: usize = 0;
/** The most that rounding to 16 bits can take off a dot product. */
let dotSlack = 0;

/**
 * For each point: its 16-bit copy and that copy's unit, its label, an upper bound on the distance to that centroid,
 * and for each panel a lower bound on the distance to the others in it. These are Yinyang k-means' bounds, with the
 * panels as its groups.
 */
export function bindBounds(coarseAt: usize, unitsAt: usize, labelsAt: usize, upperAt: usize, lowerAt: usize): void {
  coarse = coarseAt;
  units = unitsAt;
  labels = labelsAt;
  upper = upperAt;
  lower = lowerAt;
  dotSlack = <i32>(COARSE_LENGTH * sqrt(<f32>stride)) + <i32>stride + 1024;
}

/** Writes a row in 16 bits, each pair of values `gap` bytes after the last, and returns its unit. */
function coarsen(row: usize, norm: f32, out: usize, gap: usize): f32 {
  const unit = max<f32>(sqrt(norm), 1e-15) / COARSE_LENGTH;
  const factor = f32x4.splat(1 / unit);
  // Adding 1.5 * 2^23 rounds, and leaves the integer in the low bits.
  const shift = f32x4.splat(12582912);
  for (let at = row, to = out; at < row + (stride << 2); at += 16, to += gap << 1) {
    const whole = i32x4.sub(f32x4.add(f32x4.mul(v128.load(at), factor), shift), shift);
    const narrow = i16x8.narrow_i32x4_s(whole, whole);
    v128.store32_lane(to, narrow, 0);
    v128.store32_lane(to + gap, narrow, 1);
  }
  return unit;
}

function coarseAt(point: usize): usize {
  return coarse + ((point * stride) << 1);
}

export function coarsenPoints(count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    store<f32>(units + (i << 2), coarsen(rowAt(points, i), load<f32>(norms + (i << 2)), coarseAt(i), 4));
  }
}

/** A coarse panel is 8 squared norms, 8 doubled units, then the 8 pairs of values of each two dimensions in turn. */
function panelAt(panel: usize): usize {
  return panels + ((panel * (stride + 4)) << 4);
}

/** Takes centroids as rows, and makes their coarse panels at `panelsAt`. */
export function bindCentroids(centroidsAt: usize, count: usize, panelsAt: usize, origin: usize): void {
  centroids = centroidsAt;
  centroidCount = count;
  panels = panelsAt;
  panelCount = (count + 7) >> 3;
  for (let c: usize = 0; c < panelCount << 3; c++) {
    const lane = panelAt(c >> 3) + ((c & 7) << 2);
    const row = c < count ? rowAt(centroids, c) : origin;
    const norm = squaredDistance(row, origin);
    // Lanes with no centroid are infinitely far from everything.
    store<f32>(lane, c < count ? norm * (1 - NORM_SLACK) : Infinity);
    store<f32>(lane, 2 * coarsen(row, norm, lane + 64, 32), 32);
  }
}

function lowerAt(point: usize, panel: usize): usize {
  return lower + ((point * panelCount + panel) << 2);
}

function finishScreen(out: usize, point: usize, panel: usize, low: v128, high: v128): void {
  const norm = f32x4.splat(load<f32>(norms + (point << 2)) * (1 - NORM_SLACK));
  const unit = v128.load32_splat(units + (point << 2));
  const lowDots = f32x4.mul(f32x4.convert_i32x4_s(low), f32x4.mul(unit, v128.load(panel, 32)));
  const highDots = f32x4.mul(f32x4.convert_i32x4_s(high), f32x4.mul(unit, v128.load(panel, 48)));
  v128.store(out, f32x4.sub(f32x4.add(norm, v128.load(panel)), lowDots));
  v128.store(out, f32x4.sub(f32x4.add(norm, v128.load(panel, 16)), highDots), 16);
}

/** Four points against one panel, as |x|² - 2 x·c + |c|². With `dotSlack`, it is never above the true value. */
function screenTile(a: usize, b: usize, c: usize, d: usize, panel: usize, slack: i32, out: usize): void {
  const rowA = coarseAt(a);
  const rowB = coarseAt(b);
  const rowC = coarseAt(c);
  const rowD = coarseAt(d);
  let a0 = i32x4.splat(slack);
  let a1 = a0;
  let b0 = a0;
  let b1 = a0;
  let c0 = a0;
  let c1 = a0;
  let d0 = a0;
  let d1 = a0;
  let column = panel + 32;
  for (let at: usize = 0, bytes = stride << 1; at < bytes; at += 4) {
    column += 32;
    const low = v128.load(column);
    const high = v128.load(column, 16);
    let x = v128.load32_splat(rowA + at);
    a0 = i32x4.add(a0, i32x4.dot_i16x8_s(x, low));
    a1 = i32x4.add(a1, i32x4.dot_i16x8_s(x, high));
    x = v128.load32_splat(rowB + at);
    b0 = i32x4.add(b0, i32x4.dot_i16x8_s(x, low));
    b1 = i32x4.add(b1, i32x4.dot_i16x8_s(x, high));
    x = v128.load32_splat(rowC + at);
    c0 = i32x4.add(c0, i32x4.dot_i16x8_s(x, low));
    c1 = i32x4.add(c1, i32x4.dot_i16x8_s(x, high));
    x = v128.load32_splat(rowD + at);
    d0 = i32x4.add(d0, i32x4.dot_i16x8_s(x, low));
    d1 = i32x4.add(d1, i32x4.dot_i16x8_s(x, high));
  }
  finishScreen(out, a, panel, a0, a1);
  finishScreen(out + 32, b, panel, b0, b1);
  finishScreen(out + 64, c, panel, c0, c1);
  finishScreen(out + 96, d, panel, d0, d1);
}

/**
 * For every point, its 8 squared distances to the first panel: good to about four digits of the norms, and so maybe
 * negative. `out` has room for 3 points more.
 */
export function estimatePanel(count: usize, out: usize): void {
  const last = count - 1;
  for (let i: usize = 0; i < count; i += 4) {
    screenTile(i, min(i + 1, last), min(i + 2, last), min(i + 3, last), panels, 0, out + (i << 5));
  }
}

/** Lowers `nearest` to one lane of `measured`, and writes the running sum of the weighted result, as doubles. */
export function adopt(count: usize, lane: usize, nearest: usize, weights: usize, cumulative: usize): void {
  let total: f64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const cost = min(load<i32>(nearest + (i << 2)), max(0, load<i32>(lane + (i << 5))));
    store<i32>(nearest + (i << 2), cost);
    total += load<f64>(weights + (i << 3)) * reinterpret<f32>(cost);
    store<f64>(cumulative + (i << 3), total);
  }
}

/** Rewrites the tile as its four points' nearest distances, their second nearest, and the lanes of the nearest. */
function rankTile(): void {
  let best = f32x4.splat(Infinity);
  let next = best;
  let bestLane = i32x4.splat(0);
  for (let half = 0; half < 8; half += 4) {
    const at = tile + (half << 2);
    const abLow = v128.shuffle<f32>(v128.load(at), v128.load(at, 32), 0, 4, 1, 5);
    const abHigh = v128.shuffle<f32>(v128.load(at), v128.load(at, 32), 2, 6, 3, 7);
    const cdLow = v128.shuffle<f32>(v128.load(at, 64), v128.load(at, 96), 0, 4, 1, 5);
    const cdHigh = v128.shuffle<f32>(v128.load(at, 64), v128.load(at, 96), 2, 6, 3, 7);
    const first = v128.shuffle<f64>(abLow, cdLow, 0, 2);
    const second = v128.shuffle<f64>(abLow, cdLow, 1, 3);
    const third = v128.shuffle<f64>(abHigh, cdHigh, 0, 2);
    const fourth = v128.shuffle<f64>(abHigh, cdHigh, 1, 3);
    // A knockout: the runner-up is the least of all that lost a match. A true comparison is -1.
    const left = f32x4.pmin(first, second);
    const right = f32x4.pmin(third, fourth);
    const winner = f32x4.pmin(left, right);
    const losers = f32x4.pmin(
      f32x4.pmin(f32x4.pmax(first, second), f32x4.pmax(third, fourth)),
      f32x4.pmax(left, right),
    );
    const side = f32x4.lt(right, left);
    const within = v128.bitselect(f32x4.lt(fourth, third), f32x4.lt(second, first), side);
    const lane = i32x4.sub(i32x4.splat(half), i32x4.add(i32x4.add(side, side), within));
    bestLane = v128.bitselect(lane, bestLane, f32x4.lt(winner, best));
    next = f32x4.pmin(f32x4.pmin(next, losers), f32x4.pmax(best, winner));
    best = f32x4.pmin(best, winner);
  }
  v128.store(tile, f32x4.sqrt(f32x4.pmax(f32x4.splat(0), best)));
  v128.store(tile, f32x4.sqrt(f32x4.pmax(f32x4.splat(0), next)), 16);
  v128.store(tile, bestLane, 32);
}

/** Takes one point of the ranked tile into its label and bounds. It has no branch, as none could be predicted. */
function consider(point: usize, panel: usize, ranked: usize): void {
  // Floats that are not negative order as their bits do, and integers can be selected without a branch.
  const distance = load<i32>(ranked);
  const label = load<u32>(labels + (point << 2));
  const bound = load<i32>(upper + (point << 2));
  const wins = <i32>(label >> 3 == <u32>panel) | <i32>(distance < bound);
  const former = lowerAt(point, label >> 3);
  const others = load<i32>(former);
  store<i32>(former, select(bound, others, wins & <i32>(bound < others)));
  store<u32>(labels + (point << 2), select(((<u32>panel) << 3) + load<u32>(ranked, 32), label, wins));
  store<i32>(upper + (point << 2), select(distance, bound, wins));
  store<i32>(lowerAt(point, panel), select(load<i32>(ranked, 16), distance, wins));
}

function leastLower(point: usize): f32 {
  let least = load<i32>(lowerAt(point, 0));
  for (let panel: usize = 1; panel < panelCount; panel++) least = min(least, load<i32>(lowerAt(point, panel)));
  return reinterpret<f32>(least);
}

/** Finds the nearest centroid, the first on a tie, by exact distances to those that the bounds leave possible. */
function settle(point: usize): void {
  const row = rowAt(points, point);
  const screened = <usize>load<u32>(labels + (point << 2));
  let label = screened;
  let best = sqrt(squaredDistance(row, rowAt(centroids, label)));
  for (let panel: usize = 0; panel < panelCount; panel++) {
    if (load<f32>(lowerAt(point, panel)) > best) continue;
    store<f32>(lowerAt(point, panel), Infinity);
    for (let c = panel << 3; c < min(centroidCount, (panel + 1) << 3); c++) {
      if (c == label) continue;
      const distance = sqrt(squaredDistance(row, rowAt(centroids, c)));
      const wins = distance < best || (distance == best && c < label);
      const loser = lowerAt(point, (wins ? label : c) >> 3);
      store<f32>(loser, min(load<f32>(loser), max(distance, best)));
      if (wins) {
        label = c;
        best = distance;
      }
    }
  }
  store<u32>(labels + (point << 2), label);
  store<f32>(upper + (point << 2), best);
}

/** After screening, the winner's distance is a lower bound like the rest. Makes it an upper one, and settles any doubt. */
function confirm(point: usize): void {
  const label = <usize>load<u32>(labels + (point << 2));
  const lane = panelAt(label >> 3) + ((label & 7) << 2);
  const screened = load<f32>(upper + (point << 2));
  const dots = <f32>dotSlack * load<f32>(units + (point << 2)) * load<f32>(lane, 32);
  const rounding = NORM_SLACK * (load<f32>(norms + (point << 2)) + load<f32>(lane));
  const bound = sqrt(screened * screened + 2 * (dots + rounding));
  store<f32>(upper + (point << 2), bound);
  if (leastLower(point) <= bound) settle(point);
}

/** Relabels the `count` points listed at `active`, screening only the panels that their bounds cannot rule out. */
export function relabel(active: usize, count: usize, queue: usize): void {
  const end = active + (count << 2);
  for (let panel: usize = 0; panel < panelCount; panel++) {
    let queued: usize = 0;
    for (let at = active; at < end; at += 4) {
      const i = <usize>load<u32>(at);
      store<u32>(queue + (queued << 2), i);
      queued += <usize>(load<i32>(lowerAt(i, panel)) <= load<i32>(upper + (i << 2)));
    }
    v128.store(queue + (queued << 2), v128.load32_splat(queue));
    for (let q: usize = 0; q < queued; q += 4) {
      const at = queue + (q << 2);
      screenTile(load<u32>(at), load<u32>(at, 4), load<u32>(at, 8), load<u32>(at, 12), panelAt(panel), dotSlack, tile);
      rankTile();
      for (let j: usize = 0; j < 4 && q + j < queued; j++) consider(load<u32>(at + (j << 2)), panel, tile + (j << 2));
    }
  }
  for (let at = active; at < end; at += 4) confirm(load<u32>(at));
}

/**
 * Widens the bounds by how far each centroid, and the farthest in each panel, has moved. Lists at `active` the points
 * whose label is then in doubt, and returns how many.
 */
export function loosen(first: usize, end: usize, active: usize, moves: usize, panelMoves: usize): usize {
  let count: usize = 0;
  for (let i = first; i < end; i++) {
    const label = <usize>load<u32>(labels + (i << 2));
    let least = 0x7f800000;
    for (let panel: usize = 0; panel < panelCount; panel++) {
      const others = max(0, reinterpret<i32>(load<f32>(lowerAt(i, panel)) - load<f32>(panelMoves + (panel << 2))));
      store<i32>(lowerAt(i, panel), others);
      least = min(least, others);
    }
    let bound = load<f32>(upper + (i << 2)) + load<f32>(moves + (label << 2));
    // One exact distance can save screening many panels, and `consider` may turn it into a lower bound.
    if (panelCount > 1 && least <= reinterpret<i32>(bound))
      bound = sqrt(squaredDistance(rowAt(points, i), rowAt(centroids, label)));
    store<f32>(upper + (i << 2), bound);
    store<u32>(active + (count << 2), i);
    count += <usize>(least <= reinterpret<i32>(bound));
  }
  return count;
}

function addRow(point: usize, weight: f64, label: usize, sums: usize, totals: usize): void {
  const factor = f64x2.splat(weight);
  let at = rowAt(points, point);
  let to = sums + ((label * stride) << 3);
  const end = at + (stride << 2);
  // A round over everything has weights of 1, and spends a third of its time here.
  for (; weight == 1 && at + 32 <= end; at += 32, to += 64) {
    v128.store(to, f64x2.add(v128.load(to), f64x2.promote_low_f32x4(v128.load64_zero(at))));
    v128.store(to, f64x2.add(v128.load(to, 16), f64x2.promote_low_f32x4(v128.load64_zero(at, 8))), 16);
    v128.store(to, f64x2.add(v128.load(to, 32), f64x2.promote_low_f32x4(v128.load64_zero(at, 16))), 32);
    v128.store(to, f64x2.add(v128.load(to, 48), f64x2.promote_low_f32x4(v128.load64_zero(at, 24))), 48);
  }
  for (; at < end; at += 16, to += 32) {
    const low = f64x2.promote_low_f32x4(v128.load64_zero(at));
    const high = f64x2.promote_low_f32x4(v128.load64_zero(at, 8));
    v128.store(to, f64x2.add(v128.load(to), f64x2.mul(factor, low)));
    v128.store(to, f64x2.add(v128.load(to, 16), f64x2.mul(factor, high)), 16);
  }
  store<f64>(totals + (label << 3), load<f64>(totals + (label << 3)) + weight);
}

/**
 * Labels and sums all `count` points, with no bounds to go by. Four points go all the way at once, so that the next
 * rows arrive from memory while these are screened. `lower` has room for 3 points more.
 */
export function labelAll(count: usize, counted: usize, weights: usize, sums: usize, totals: usize): void {
  const last = count - 1;
  for (let i: usize = 0; i < count; i += 4) {
    let best = f32x4.splat(Infinity);
    let runnerUp = best;
    let label = i32x4.splat(0);
    for (let panel: usize = 0; panel < panelCount; panel++) {
      screenTile(i, min(i + 1, last), min(i + 2, last), min(i + 3, last), panelAt(panel), dotSlack, tile);
      rankTile();
      const nearest = v128.load(tile);
      const wins = f32x4.lt(nearest, best);
      best = f32x4.pmin(best, nearest);
      runnerUp = v128.bitselect(v128.load(tile, 16), runnerUp, wins);
      label = v128.bitselect(i32x4.add(v128.load(tile, 32), i32x4.splat(<i32>(panel << 3))), label, wins);
      v128.store32_lane(lowerAt(i, panel), nearest, 0);
      v128.store32_lane(lowerAt(i + 1, panel), nearest, 1);
      v128.store32_lane(lowerAt(i + 2, panel), nearest, 2);
      v128.store32_lane(lowerAt(i + 3, panel), nearest, 3);
    }
    v128.store(labels + (i << 2), label);
    v128.store(upper + (i << 2), best);
    v128.store(tile, runnerUp);
    for (let point = i; point < min(count, i + 4); point++) {
      store<f32>(lowerAt(point, load<u32>(labels + (point << 2)) >> 3), load<f32>(tile + ((point - i) << 2)));
      confirm(point);
      const final = load<u32>(labels + (point << 2));
      store<u32>(counted + (point << 2), final);
      addRow(point, load<f64>(weights + (point << 3)), final, sums, totals);
    }
  }
}

/** Moves each listed point whose label is not the one it is `counted` under between the sums. Returns how many. */
export function tally(active: usize, count: usize, counted: usize, weights: usize, sums: usize, totals: usize): i32 {
  let moved = 0;
  for (let at = active; at < active + (count << 2); at += 4) {
    const i = <usize>load<u32>(at);
    const label = load<i32>(labels + (i << 2));
    const former = load<i32>(counted + (i << 2));
    if (label == former) continue;
    const weight = load<f64>(weights + (i << 3));
    addRow(i, -weight, former, sums, totals);
    addRow(i, weight, label, sums, totals);
    store<i32>(counted + (i << 2), label);
    moved++;
  }
  return moved;
}

/** Each point's squared distance from its own centroid. */
export function measureOwn(count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) {
    store<f32>(out + (i << 2), squaredDistance(rowAt(points, i), rowAt(centroids, load<u32>(labels + (i << 2)))));
  }
}
