// Lasting changes. A quick move of the level is a shift and a slow one a drift. The way back ends them, and is no event.

import { expectedAtLevel, type Normal } from "../normal/normal.ts";
import { TREND } from "../normal/parameters.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { findMoves, type Move } from "./moves.ts";
import { CHANGES } from "./parameters.ts";

/** The medians of a stretch's values and of what was expected of them, where the series is not dormant. */
export function lastingLevels(
  { values, adjusted }: Normal,
  first: number,
  last: number,
  expectedAt: (point: number) => number,
  scratch: Scratch,
): Pick<Departure, "observed" | "expected"> {
  const [seen, usual] = [scratch.take(last - first + 1), scratch.take(last - first + 1)];
  let count = 0;
  for (let i = first; i <= last; i++) {
    if (Number.isNaN(adjusted[i]) && i > first) continue;
    seen[count] = values[i];
    usual[count++] = expectedAt(i);
  }
  return { observed: scratch.median(seen, 0, count, 255), expected: scratch.median(usual, 0, count, 255) };
}

/** A move, and the last point before the level was half way back. */
interface Change extends Move {
  last: number;
}

/** The shifts and drifts, and those of the `events` that they do not explain. */
export function withChanges(events: Departure[], normal: Normal, scratch: Scratch): Departure[] {
  const moves = findMoves(normal, scratch);
  if (moves.length === 0) return events;
  const { levels } = normal.trend;
  const end = levels.length - 1;
  const block = Math.ceil(normal.clock.block);
  /** How long the level takes to follow a move. */
  const reach = TREND.reach * block;
  const changes: Change[] = [];

  /** If a move goes at least half of the way back to where a change began, it ends that one and those since. */
  const recovers = ({ first, before, after }: Pick<Move, "first" | "before" | "after">): boolean => {
    const at = changes.findIndex(
      (change) =>
        change.first < first &&
        change.last + reach >= first &&
        Math.abs(after - change.before) < Math.abs(before - change.before) / 2,
    );
    for (const change of at < 0 ? [] : changes.slice(at)) change.last = Math.min(change.last, first - 1);
    return at >= 0;
  };
  for (const move of moves) {
    if (recovers(move)) continue;
    const isAway = (point: number): boolean =>
      [levels, normal.adjusted].some((curve) => (curve[point] - move.before) / (move.after - move.before) > 0.5);
    let last = Math.min(move.settled + block, end);
    while (last < end && (last >= end - reach || isAway(last + 1))) last++;
    changes.push({ ...move, last });
  }
  // Until the level has followed it, a recovery shows as an event that lasts to the end.
  const isRecovery = ({ first, last }: Departure): boolean =>
    last === end && recovers({ first, before: levels[first], after: scratch.median(normal.adjusted, first, end + 1) });
  // Around a move, the level may be off by as much as the move goes within its window.
  const isMisfit = ({ first, last, observed, expected }: Departure): boolean =>
    moves.some(({ first: from, settled, before, after }) => {
      const error = Math.abs(observed - expected) / Math.max(1, expected / levels[first] || 1);
      const within = Math.abs(after - before) / Math.max(1, (settled - from) / (2 * reach));
      return first <= settled + block && last >= from - block && error < within;
    });
  const others = events.filter((event) => !isRecovery(event) && !isMisfit(event));

  const lasting = changes.map(({ first, settled, before, after, ...sizes }, i): Departure => {
    // A drift is over once it levels off, and its level is the latest. If most of it came soon, it was a shift.
    const goesOn = settled >= end - reach / 2;
    const cameSoon = (levels[Math.min(end, first + reach)] - before) / (after - before) > CHANGES.sudden;
    const isDrift = settled - first > reach && (goesOn || !cameSoon);
    const last = isDrift && !goesOn ? Math.min(sizes.last, settled) : sizes.last;
    const from = isDrift ? Math.max(first, last - block * (TREND.reach >> 1)) : Math.min(settled, last);
    const to = Math.max(from, Math.min(last, (changes[i + 1]?.first ?? end + 1) - 1));
    return {
      ...sizes,
      ...lastingLevels(normal, from, to, (point) => expectedAtLevel(normal, point, before), scratch),
      kind: `${isDrift ? "drift" : "shift"}_${after > before ? "up" : "down"}`,
      first,
      last,
      formerLevel: before,
    };
  });
  return [...lasting, ...others];
}
