// Fills in a series' long gaps, so that a late joiner or a partial day is compared
// on the time that it has. The stand-in comes from the sampled series that it resembles most, or else from itself.

import { fromRows, type Matrix, rowOf } from "../../../math/matrix.ts";
import { indices, median } from "../../../math/statistics.ts";
import { countObserved } from "../../../math/vectors.ts";
import { GAPS } from "../parameters.ts";
import type { CellLayout } from "./cells.ts";
import type { Decomposition } from "./decompose.ts";
import { centre } from "./gaps.ts";

/** Each series as one row: its regular cycles and then its levels, in multiples of `unit`. */
export function packPeers(peers: readonly Decomposition[], unit: number): Matrix {
  return fromRows(peers.map((peer) => flatten(peer).map((value) => value / unit)));
}

function flatten({ cycles, levels }: Decomposition): number[] {
  return [...cycles.flatMap(({ curve, regularity }) => Array.from(curve, (value) => regularity * value)), ...levels];
}

/** The value that such a row gives each cell. */
function rebuild(row: ArrayLike<number>, layout: CellLayout): Float64Array {
  const cells = new Float64Array(layout.segment.length);
  let first = 0;
  for (const { slots, count } of [...layout.cycles, { slots: layout.segment, count: 0 }]) {
    for (let cell = 0; cell < cells.length; cell++) cells[cell] += row[first + slots[cell]];
    first += count;
  }
  return cells;
}

/** Returns a function that fills the NaN cells of a series in place. */
export function completer(
  peers: Matrix,
  unit: number,
  decompose: (cells: Float64Array, layout: CellLayout) => Decomposition,
): (cells: Float64Array, layout: CellLayout) => void {
  const byLayout = new WeakMap<CellLayout, Float64Array[]>();
  return (cells, layout) => {
    const rebuilt = byLayout.get(layout) ?? indices(peers.rows).map((row) => rebuild(rowOf(peers, row), layout));
    byLayout.set(layout, rebuilt);
    const own = cells.map((value) => value / unit);
    const parts = decompose(own.slice(), layout);
    const level = median(parts.levels.filter((value) => !Number.isNaN(value)));
    const levels = parts.levels.map((value) => (Number.isNaN(value) ? level : value));
    const ownFit = rebuild(flatten({ ...parts, levels }), layout);

    const matches = rebuilt.flatMap((peer) => match(own, peer) ?? []).sort((a, b) => a.error - b.error);
    // Without cycles a series has nothing of its own to go on with, so any peer is better.
    const limit = parts.cycles.some(({ regularity }) => regularity > 0)
      ? Math.max(
          GAPS.unexplained.ofVariance * centre(own.slice()) ** 2,
          GAPS.unexplained.ofOwnFit * errorOf(own, ownFit, 1, 0),
        )
      : Number.POSITIVE_INFINITY;
    const alike = matches.filter(({ error }) => error <= limit);
    for (let cell = 0; cell < cells.length; cell++) {
      if (Number.isNaN(cells[cell])) cells[cell] = unit * (guessFrom(alike, cell) ?? ownFit[cell]);
    }
  };
}

/** The median of the best matches that have a value there. */
function guessFrom(matches: readonly Match[], cell: number): number | undefined {
  const guesses: number[] = [];
  let least = Number.POSITIVE_INFINITY;
  for (const { peer, factor, shift, error } of matches) {
    // In a small fleet, the fifth best may be of another kind.
    if (guesses.length === GAPS.standIns || error > 2 * least) break;
    if (Number.isNaN(peer[cell])) continue;
    least = Math.min(least, error);
    guesses.push(factor * peer[cell] + shift);
  }
  return guesses.length > 0 ? median(guesses) : undefined;
}

interface Match {
  readonly peer: Float64Array;
  readonly factor: number;
  readonly shift: number;
  readonly error: number;
}

/** Scales a peer to the series' level, or shifts it if the series has negative values. It must cover some of the gap. */
function match(own: Float64Array, peer: Float64Array): Match | undefined {
  let [count, ownTotal, peerTotal, isPositive, helps] = [0, 0, 0, true, false];
  for (let i = 0; i < own.length; i++) {
    if (Number.isNaN(peer[i])) continue;
    helps ||= Number.isNaN(own[i]);
    if (Number.isNaN(own[i])) continue;
    count++;
    ownTotal += own[i];
    peerTotal += peer[i];
    isPositive &&= own[i] >= 0;
  }
  if (!helps || 2 * count < countObserved(own)) return undefined;
  const [factor, shift] = isPositive && peerTotal > 0 ? [ownTotal / peerTotal, 0] : [1, (ownTotal - peerTotal) / count];
  // Of two that fit equally well, the one nearer in level is more likely of the same kind.
  const mismatch = Math.abs(ownTotal - peerTotal) / (Math.abs(ownTotal) + Math.abs(peerTotal)) || 0;
  return { peer, factor, shift, error: errorOf(own, peer, factor, shift) * (1 + mismatch) };
}

/** The mean squared difference, where both have a value. */
function errorOf(own: Float64Array, other: Float64Array, factor: number, shift: number): number {
  let squares = 0;
  let count = 0;
  for (let i = 0; i < own.length; i++) {
    const difference = own[i] - factor * other[i] - shift;
    if (Number.isNaN(difference)) continue;
    squares += difference * difference;
    count++;
  }
  return squares / count;
}
