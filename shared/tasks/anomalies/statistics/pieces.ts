// Detection holds about twenty numbers for each point, so a very long series is searched piece by piece.

import { indices } from "../../../math/statistics.ts";
import { type Points, slicePoints } from "../../../series/chunk.ts";

/** In points. A piece also sees some before its own, to know what is usual, and some after, to see events end. */
const PIECE = { own: 400_000, before: 100_000, after: 25_000 };

/** No piece has more points. */
export const LONGEST_PIECE = PIECE.own + 2 * PIECE.before + PIECE.after;

export interface Piece {
  readonly points: Points;
  /** The anomalies that start from `from` and before `to` are its own. */
  readonly from: number;
  readonly to: number;
  readonly isLast: boolean;
}

/** All but the longest series are one piece. */
export function piecesOf(points: Points): Piece[] {
  const { times } = points;
  const count = Math.ceil((times.length - PIECE.before) / PIECE.own);
  if (count <= 1) return [{ points, from: Number.NEGATIVE_INFINITY, to: Number.POSITIVE_INFINITY, isLast: true }];
  return indices(count).map((i) => {
    const [first, end] = [i, i + 1].map((place) => Math.round((place * times.length) / count));
    return {
      points: slicePoints(points, Math.max(0, first - PIECE.before), end + PIECE.after),
      from: times[first],
      to: times[end] ?? Number.POSITIVE_INFINITY,
      isLast: i === count - 1,
    };
  });
}
