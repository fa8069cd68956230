// The steps of k-means in WebAssembly SIMD. No fused multiply-add, so every processor gives the same bits.
//
// Labelling first screens with 16-bit copies, whose products take half the instructions. The screen gives bounds that
// allow for its rounding, and the few points that they leave in doubt are settled exactly.

import { Doubles, Floats, Integers, Pointer, pairAt } from "../../../math/kernel/basics.as";

/** Rows of `stride` floats, a multiple of 4. `origin` is a row of zeros, and `former` the centroids before their last move. */
export let points: Pointer;
export let centroids: Pointer;
export let former: Pointer;
export let origin: Pointer;
/** The centroids in 16 bits, in panels of 8, and room for four points' distances from one panel. */
export let panels: Pointer;
export let tile: Pointer;

/** For each point: its squared length, its 16-bit copy and that copy's unit. */
export let norms!: Floats;
export let coarse: Pointer;
export let units!: Floats;
export let weights!: Doubles;
export let labels!: Integers;
/** The label under which a point is in `sums` and `totals`. */
export let counted!: Integers;
/** Its squared distance from its centroid, or from the nearest seed. */
export let costs!: Floats;

/** For each cluster, the weighted sum of its members and their weight. */
export let sums: Pointer;
export let totals!: Doubles;

/** For each point, an upper bound on the distance to its centroid, and for each panel a lower bound on that to the others. */
export let upper!: Floats;
export let lower: Pointer;

let pointCount = 0;
let stride = 0;
let centroidCount = 0;
let panelCount = 0;

/** A 16-bit copy is scaled to this length, so that no dot product overflows 32 bits. */
const COARSE_LENGTH: f32 = 32000;
/** Allows for float32's rounding in a squared norm. */
const NORM_SLACK: f32 = 1e-5;
/** The most that rounding to 16 bits can take off a dot product. */
let dotSlack = 0;

function rowAt(base: usize, row: i32): usize {
  return base + ((row * stride) << 2);
}

function coarseAt(point: i32): usize {
  return coarse + ((point * stride) << 1);
}

/** A panel is 8 squared norms, 8 doubled units, then the 8 pairs of values of each two dimensions in turn. */
function panelAt(panel: i32): usize {
  return panels + ((panel * (stride + 4)) << 4);
}

function laneAt(centroid: i32): usize {
  return panelAt(centroid >> 3) + ((centroid & 7) << 2);
}

function lowerAt(point: i32, panel: i32): usize {
  return lower + ((point * panelCount + panel) << 2);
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
  let at = 0;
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

export function takePoints(count: i32, floatsPerRow: i32): void {
  pointCount = count;
  stride = floatsPerRow;
  dotSlack = <i32>(COARSE_LENGTH * sqrt(<f32>stride)) + stride + 1024;
  for (let i = 0; i < count; i++) {
    norms[i] = squaredDistance(rowAt(points, i), origin);
    units[i] = coarsen(rowAt(points, i), norms[i], coarseAt(i), 4);
  }
}

function takeCentroids(count: i32): void {
  centroidCount = count;
  panelCount = (count + 7) >> 3;
  memory.copy(former, centroids, (count * stride) << 2);
  for (let c = 0; c < panelCount << 3; c++) {
    const row = c < count ? rowAt(centroids, c) : origin;
    const norm = squaredDistance(row, origin);
    // Lanes with no centroid are infinitely far from everything.
    store<f32>(laneAt(c), c < count ? norm * (1 - NORM_SLACK) : Infinity);
    store<f32>(laneAt(c), 2 * coarsen(row, norm, laneAt(c) + 64, 32), 32);
  }
}

function finishScreen(out: usize, point: i32, panel: usize, low: v128, high: v128): void {
  const norm = f32x4.splat(norms[point] * (1 - NORM_SLACK));
  const unit = f32x4.splat(units[point]);
  const lowDots = f32x4.mul(f32x4.convert_i32x4_s(low), f32x4.mul(unit, v128.load(panel, 32)));
  const highDots = f32x4.mul(f32x4.convert_i32x4_s(high), f32x4.mul(unit, v128.load(panel, 48)));
  v128.store(out, f32x4.sub(f32x4.add(norm, v128.load(panel)), lowDots));
  v128.store(out, f32x4.sub(f32x4.add(norm, v128.load(panel, 16)), highDots), 16);
}

/** Four points against one panel, as |x|² - 2 x·c + |c|². With `dotSlack`, it is never above the true value. */
function screenTile(a: i32, b: i32, c: i32, d: i32, panel: usize, slack: i32, out: usize): void {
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
  for (let at = 0, bytes = stride << 1; at < bytes; at += 4) {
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

/** Floats that are not negative order as their bits do, and integers can be selected without a branch. */
function bitsOf(values: Floats): Integers {
  return changetype<Integers>(values);
}

/** Takes one point of the ranked tile into its label and bounds. It has no branch, as none could be predicted. */
function consider(point: i32, panel: i32, ranked: usize): void {
  const distance = load<i32>(ranked);
  const label = labels[point];
  const bound = bitsOf(upper)[point];
  const wins = <i32>(label >> 3 == panel) | <i32>(distance < bound);
  const others = load<i32>(lowerAt(point, label >> 3));
  store<i32>(lowerAt(point, label >> 3), select(bound, others, wins & <i32>(bound < others)));
  labels[point] = select((panel << 3) + load<i32>(ranked, 32), label, wins);
  bitsOf(upper)[point] = select(distance, bound, wins);
  store<i32>(lowerAt(point, panel), select(load<i32>(ranked, 16), distance, wins));
}

/** Whether the bounds leave it open that another centroid is as near as the point's own. */
function isInDoubt(point: i32): bool {
  let least = load<i32>(lowerAt(point, 0));
  for (let panel = 1; panel < panelCount; panel++) least = min(least, load<i32>(lowerAt(point, panel)));
  return least <= bitsOf(upper)[point];
}

function distanceTo(point: i32, centroid: i32): f32 {
  return sqrt(squaredDistance(rowAt(points, point), rowAt(centroids, centroid)));
}

/** Finds the nearest centroid, the first on a tie, by exact distances to those that the bounds leave possible. */
function settle(point: i32): void {
  let label = labels[point];
  let best = distanceTo(point, label);
  for (let panel = 0; panel < panelCount; panel++) {
    if (load<f32>(lowerAt(point, panel)) > best) continue;
    store<f32>(lowerAt(point, panel), Infinity);
    for (let c = panel << 3; c < min(centroidCount, (panel + 1) << 3); c++) {
      if (c == label) continue;
      const distance = distanceTo(point, c);
      const wins = distance < best || (distance == best && c < label);
      const loser = lowerAt(point, (wins ? label : c) >> 3);
      store<f32>(loser, min(load<f32>(loser), max(distance, best)));
      if (wins) {
        label = c;
        best = distance;
      }
    }
  }
  labels[point] = label;
  upper[point] = best;
}

/** After screening, the winner's distance is a lower bound like the rest. Makes it an upper one, and settles any doubt. */
function confirm(point: i32): void {
  const lane = laneAt(labels[point]);
  const dots = <f32>dotSlack * units[point] * load<f32>(lane, 32);
  const rounding = NORM_SLACK * (norms[point] + load<f32>(lane));
  upper[point] = sqrt(upper[point] * upper[point] + 2 * (dots + rounding));
  if (isInDoubt(point)) settle(point);
}

function addRow(point: i32, weight: f64, label: i32): void {
  const factor = f64x2.splat(weight);
  const end = rowAt(points, point + 1);
  let at = rowAt(points, point);
  let to = sums + ((label * stride) << 3);
  // A round over everything has weights of 1. Leaving them out saves 6% in `bench/kernel`.
  for (; weight == 1 && at + 32 <= end; at += 32, to += 64) {
    v128.store(to, f64x2.add(v128.load(to), pairAt(at)));
    v128.store(to, f64x2.add(v128.load(to, 16), pairAt(at + 8)), 16);
    v128.store(to, f64x2.add(v128.load(to, 32), pairAt(at + 16)), 32);
    v128.store(to, f64x2.add(v128.load(to, 48), pairAt(at + 24)), 48);
  }
  for (; at < end; at += 16, to += 32) {
    v128.store(to, f64x2.add(v128.load(to), f64x2.mul(factor, pairAt(at))));
    v128.store(to, f64x2.add(v128.load(to, 16), f64x2.mul(factor, pairAt(at + 8))), 16);
  }
  totals[label] += weight;
}

/** Lists of points: those of a block whose label is in doubt, and those of them that one panel must be screened for. */
export let active!: Integers;
export let queue!: Integers;

/** Relabels the first `count` active points and moves them between the sums. Returns how many have moved. */
function relabel(count: i32): i32 {
  for (let panel = 0; panel < panelCount; panel++) {
    let queued = 0;
    for (let i = 0; i < count; i++) {
      const point = active[i];
      queue[queued] = point;
      queued += <i32>(load<i32>(lowerAt(point, panel)) <= bitsOf(upper)[point]);
    }
    for (let spare = 0; spare < 3; spare++) queue[queued + spare] = queue[0];
    for (let q = 0; q < queued; q += 4) {
      screenTile(queue[q], queue[q + 1], queue[q + 2], queue[q + 3], panelAt(panel), dotSlack, tile);
      rankTile();
      for (let j = 0; j < 4 && q + j < queued; j++) consider(queue[q + j], panel, tile + (j << 2));
    }
  }
  let moved = 0;
  for (let i = 0; i < count; i++) {
    const point = active[i];
    confirm(point);
    if (labels[point] == counted[point]) continue;
    addRow(point, -weights[point], counted[point]);
    addRow(point, weights[point], labels[point]);
    counted[point] = labels[point];
    moved++;
  }
  return moved;
}

/**
 * Labels and sums all points, with no bounds to go by. Four points go all the way at once, so that the next rows arrive
 * from memory while these are screened: `relabel` would take a tenth longer in `bench/kernel`. `lower` has room for 3 more.
 */
export function assign(count: i32): void {
  takeCentroids(count);
  memory.fill(sums, 0, (count * stride) << 3);
  for (let c = 0; c < count; c++) totals[c] = 0;
  const last = pointCount - 1;
  for (let i = 0; i <= last; i += 4) {
    let best = f32x4.splat(Infinity);
    let runnerUp = best;
    let label = i32x4.splat(0);
    for (let panel = 0; panel < panelCount; panel++) {
      screenTile(i, min(i + 1, last), min(i + 2, last), min(i + 3, last), panelAt(panel), dotSlack, tile);
      rankTile();
      const nearest = v128.load(tile);
      const wins = f32x4.lt(nearest, best);
      best = f32x4.pmin(best, nearest);
      runnerUp = v128.bitselect(v128.load(tile, 16), runnerUp, wins);
      label = v128.bitselect(i32x4.add(v128.load(tile, 32), i32x4.splat(panel << 3)), label, wins);
      for (let j = 0; j < 4; j++) store<f32>(lowerAt(i + j, panel), load<f32>(tile + (j << 2)));
    }
    v128.store(changetype<usize>(labels) + (i << 2), label);
    v128.store(changetype<usize>(upper) + (i << 2), best);
    v128.store(tile, runnerUp);
    for (let point = i; point < min(pointCount, i + 4); point++) {
      store<f32>(lowerAt(point, labels[point] >> 3), load<f32>(tile + ((point - i) << 2)));
      confirm(point);
      counted[point] = labels[point];
      addRow(point, weights[point], labels[point]);
    }
  }
}

/** How far each centroid has moved, and the farthest in each panel. */
export let moves!: Floats;
export let panelMoves!: Floats;

/** Widens a point's bounds by the moves, and returns whether its label is then in doubt. */
function loosen(point: i32): bool {
  let least = 0x7f800000;
  for (let panel = 0; panel < panelCount; panel++) {
    const others = max(0, reinterpret<i32>(load<f32>(lowerAt(point, panel)) - panelMoves[panel]));
    store<i32>(lowerAt(point, panel), others);
    least = min(least, others);
  }
  let bound = upper[point] + moves[labels[point]];
  // One exact distance can save screening many panels, and `consider` may turn it into a lower bound.
  if (panelCount > 1 && least <= reinterpret<i32>(bound)) bound = distanceTo(point, labels[point]);
  upper[point] = bound;
  return least <= reinterpret<i32>(bound);
}

/** Points are taken in blocks of about this many floats, which stay in cache from one step of a pass to the next. */
const BLOCK_FLOATS = 1 << 15;

/**
 * Like `assign` for centroids that have moved, by Yinyang k-means' bounds with the panels as its groups. They save a
 * quarter of the time at k = 256 in `bench/fit`.
 */
export function reassign(): i32 {
  for (let c = 0; c < centroidCount; c++) {
    moves[c] = sqrt(squaredDistance(rowAt(centroids, c), rowAt(former, c)));
    panelMoves[c >> 3] = c & 7 ? max(panelMoves[c >> 3], moves[c]) : moves[c];
  }
  takeCentroids(centroidCount);
  let moved = 0;
  for (let first = 0, block = max(64, BLOCK_FLOATS / stride); first < pointCount; first += block) {
    let count = 0;
    for (let point = first, end = min(pointCount, first + block); point < end; point++) {
      active[count] = point;
      count += <i32>inline.always(loosen(point));
    }
    moved += relabel(count);
  }
  return moved;
}

export function measureCosts(): void {
  for (let i = 0; i < pointCount; i++) costs[i] = squaredDistance(rowAt(points, i), rowAt(centroids, labels[i]));
}

/** The square matrix of all distances. */
export let pairs!: Floats;

export function measurePairs(): void {
  for (let a = 0; a < pointCount; a++)
    for (let b = 0; b <= a; b++)
      pairs[a * pointCount + b] = pairs[b * pointCount + a] = sqrt(squaredDistance(rowAt(points, a), rowAt(points, b)));
}

/** For each point and 3 more, its 8 squared distances to the candidates: good to about four digits, and so maybe negative. */
export let measured: Pointer;
/** For each candidate, the weighted cost if it joined the seeds. */
export let potentials: Pointer;
/** The running sum of the points' weighted costs. */
export let cumulative!: Doubles;

/** Takes the first `count` centroids, at most a panel, as candidates for the next seed. */
export function tryCandidates(count: i32): void {
  takeCentroids(count);
  const last = pointCount - 1;
  for (let i = 0; i <= last; i += 4)
    screenTile(i, min(i + 1, last), min(i + 2, last), min(i + 3, last), panels, 0, measured + (i << 5));
  for (let half = 0; half < 2; half++) {
    let low = f64x2.splat(0);
    let high = low;
    for (let i = 0; i <= last; i++) {
      const cost = f32x4.pmin(v128.load(measured + (i << 5) + (half << 4)), f32x4.splat(costs[i]));
      const weight = f64x2.splat(weights[i]);
      low = f64x2.add(low, f64x2.mul(weight, f64x2.promote_low_f32x4(cost)));
      high = f64x2.add(high, f64x2.mul(weight, f64x2.promote_low_f32x4(v128.shuffle<f32>(cost, cost, 2, 3, 0, 1))));
    }
    v128.store(potentials + (half << 5), low);
    v128.store(potentials + (half << 5), high, 16);
  }
}

/** Lowers the costs to those with one of the candidates. */
export function adopt(candidate: i32): void {
  let running: f64 = 0;
  for (let i = 0; i < pointCount; i++) {
    bitsOf(costs)[i] = min(bitsOf(costs)[i], max(0, load<i32>(measured + (i << 5) + (candidate << 2))));
    running += weights[i] * costs[i];
    cumulative[i] = running;
  }
}
