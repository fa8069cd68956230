// Detection holds about twenty numbers for each point, so a very long series is searched piece by piece.

import { indices } from "../../math/statistics.ts";

/** In points. A piece also sees some before its own, to know what is usual, and some after, to see events end. */
const PIECE = { own: 400_000, before: 100_000, after: 25_000 };

/** Places in a series. */
export interface Piece {
  /** It sees the points from `from` and before `to`. */
  readonly from: number;
  readonly to: number;
  /** The anomalies that start from `ownFrom` and before `ownTo` are its own. */
  readonly ownFrom: number;
  readonly ownTo: number;
}

/** For a series of this many points. All but the longest are one piece. */
export function piecesOf(points: number): Piece[] {
  const count = Math.ceil((points - PIECE.before) / PIECE.own);
  if (count <= 1) return [{ from: 0, to: points, ownFrom: 0, ownTo: points }];
  return indices(count).map((i) => {
    const [ownFrom, ownTo] = [Math.round((i * points) / count), Math.round(((i + 1) * points) / count)];
    return { from: Math.max(0, ownFrom - PIECE.before), to: Math.min(points, ownTo + PIECE.after), ownFrom, ownTo };
  });
}
