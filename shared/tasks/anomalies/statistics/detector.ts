import { DAY } from "../../../core/duration.ts";
import type { Zone } from "../../../core/zone.ts";
import { firstAtLeast } from "../../../math/statistics.ts";
import type { Points } from "../../../series/chunk.ts";
import { MOST_PER_SERIES } from "../settings.ts";
import { type Anomaly, evidenceOf } from "./anomaly.ts";
import { inspect, reusableArray } from "./arrays.ts";
import { clockOf, hasDays } from "./clock.ts";
import { findDepartures, type Judged } from "./departures.ts";
import { expectationOf, expectedHad } from "./expectation.ts";
import { findFrozen, findSilences, withoutFrozen } from "./outages.ts";
import { type PeerCurve, seasonFromPeers, type TimeGrid } from "./peers.ts";
import { fitSeason } from "./season.ts";
import { scanWindows } from "./windows.ts";

/** What is known about a series from outside it. */
export interface Surroundings {
  readonly zone: Zone;
  /** When the input ends. */
  readonly until: number;
  /** A change of this size is as good as noise for its metric. */
  readonly trivial: number;
  readonly leastDeviations: number;
  readonly peers?: { readonly curve: PeerCurve; readonly grid: TimeGrid };
}

export interface Detection {
  readonly anomalies: readonly Anomaly[];
  /** Its arrays last until the next series. */
  readonly judged: Judged;
}

const LEAST_POINTS = 12;
/** A height that is reached this many more times is a habit. A short series needs fewer. */
const HABIT_RANK = 8;
/** No standard deviation counts as less than this share of the series' range. */
const GRAIN = 0.03;

const valueArray = reusableArray();

/** Where the kernel can see it. */
function copyOf(values: Float64Array): Float64Array {
  const copy = valueArray(values.length);
  copy.set(values);
  return copy;
}

/** All the candidates of one series, weak ones included. */
export function detectIn(
  points: Points,
  { zone, until, trivial, leastDeviations, peers }: Surroundings,
): Detection | undefined {
  if (points.times.length < LEAST_POINTS) return undefined;
  let values = copyOf(points.values);
  const { min, max, repeats } = inspect(values);
  const frozen = repeats ? findFrozen(values, min, max) : [];
  const live = frozen.length > 0 ? withoutFrozen(points, frozen) : points;
  if (live !== points) values = copyOf(live.values);
  const { times } = live;
  const clock = clockOf(times, zone);
  const { step, cells, gapsAfter } = clock;

  const borrowed = peers && !hasDays(clock) ? seasonFromPeers({ times, values }, peers.curve, peers.grid) : undefined;
  const expectation = expectationOf(values, step, borrowed ?? (cells && fitSeason(values, cells)));
  const { season, levels, drift, residuals, noise, spread, memory } = expectation;
  const { plain, robust } = spread;
  const deviation = robust || plain;
  const judged = {
    times,
    step,
    gapsAfter,
    cells,
    values,
    season,
    levels,
    drift,
    residuals,
    noise,
    spread,
    memory,
    deviation,
  };

  // In a series that never moves, the least flicker would be infinitely rare.
  const flicker = robust === 0 ? 0.02 * Math.min(Math.abs(min), Math.abs(max)) : 0;
  const least = Math.max(trivial, flicker, 1e-9 * Math.max(-min, max));
  const peaks = scanWindows(values, expectation, step, {
    habitRank: Math.round(Math.min(HABIT_RANK, Math.max(3, (values.length * step) / DAY / 2), values.length / 12)),
    leastDeviations,
    trivial: least,
    grain: Math.max(GRAIN * (max - min), least / 2),
  });

  const isUnbroken = frozen.length + gapsAfter.length === 0 && until <= times[times.length - 1];
  const outages = isUnbroken ? [] : outagesOf(points, judged, max - min > trivial ? frozen : [], zone, until);
  const most = Math.min(MOST_PER_SERIES, 2 + values.length / 25) - outages.length;
  return { anomalies: peaks.length > 0 ? outages.concat(findDepartures(judged, peaks, most)) : outages, judged };
}

/** Silences, and the stretches in which the value was stuck. `judged` lacks the points of all such stretches. */
function outagesOf(
  points: Points,
  judged: Judged,
  frozen: ReturnType<typeof findFrozen>,
  zone: Zone,
  until: number,
): Anomaly[] {
  const { times, step } = judged;
  const expectedAt = (time: number): number => {
    const point = Math.min(firstAtLeast(times, time), times.length - 1);
    return expectedHad(judged, point, point);
  };
  const clock = times === points.times ? judged : { ...clockOf(points.times, zone), step };
  const outages = findSilences(clock, until, (point) => expectedAt(points.times[point]));
  for (const { first, last, score } of frozen) {
    const [start, end] = [points.times[first], points.times[last]];
    outages.push({
      start,
      end,
      step,
      kind: "stuck",
      observed: points.values[first],
      expected: expectedAt(start),
      score,
      evidence: evidenceOf(score, 0),
      blip: 0,
      ongoing: last === points.times.length - 1,
    });
  }
  return outages;
}
