// Spikes and dips: from the peaks of the surprises to events, each with a start and an end.

import { DAY } from "../../core/duration.ts";
import type { Normal } from "../normal/normal.ts";
import { RHYTHM, TREND } from "../normal/parameters.ts";
import { medianOfThree } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { lastingLevels } from "./changes.ts";
import { findPeaks, type Peak } from "./kernel/scans.wasm.ts";
import { CHANGES, SERIES, TRANSIENTS } from "./parameters.ts";

/** Only peaks beyond `leastDeviations`, or above their habit, are of interest. */
export function findTransients(normal: Normal, leastDeviations: number, scratch: Scratch): Departure[] {
  const { surprises, clock, noise } = normal;
  const count = surprises.length;
  const widest = Math.min(count / TRANSIENTS.leastWindows, TREND.reach * clock.block);
  const [fewest, most] = TRANSIENTS.habitRanks;
  const habitRank = medianOfThree(fewest, most, Math.round(count / TRANSIENTS.pointsForHabit));
  const peaks = findPeaks(surprises, clock.step, widest, noise.graininess, habitRank, leastDeviations, scratch);
  return peaks.length > 0 ? toDepartures(normal, peaks, scratch) : [];
}

interface Event {
  readonly peak: Peak;
  readonly first: number;
  readonly last: number;
  /** The greatest among its peaks. */
  ratio: number;
  deviations: number;
}

/** Where peaks overlap, the strongest sets the event. */
function toDepartures(normal: Normal, peaks: readonly Peak[], scratch: Scratch): Departure[] {
  const count = normal.values.length;
  const events: Event[] = [];
  const holderOf = (from: number, to: number): Event | undefined =>
    events.find(({ first, last }) => from <= last + 2 + (last - first) / 4 && to >= first - 2);
  for (const peak of peaks.toSorted((a, b) => b.ratio * b.deviations - a.ratio * a.deviations)) {
    if (events.length >= Math.min(SERIES.mostCandidates, 2 + count / 25)) break;
    const { at } = peak;
    const holder = holderOf(at + peak.width / 3, at + (2 * (peak.width - 1)) / 3);
    if (holder) {
      holder.deviations = Math.max(holder.deviations, peak.deviations);
      if (holder.peak.sign === peak.sign) holder.ratio = Math.max(holder.ratio, peak.ratio);
      continue;
    }
    const [first, last] = extentOf(normal, peak);
    // A wide window may owe its height to an event at its edge.
    if (!holderOf(first, last) && 9 * (last - first + 1) >= peak.width)
      events.push({ peak, first, last, ratio: peak.ratio, deviations: peak.deviations });
  }
  // What is there from the first point on has no past to depart from.
  return events.filter(({ first }) => first > 0).map((event) => departureOf(normal, event, scratch));
}

/** Grows a peak both ways, as far as the points' votes have their greatest sum. */
function extentOf({ surprises, expected, trend, multiplies, clock }: Normal, peak: Peak): [number, number] {
  const { at, width, sign, height, base } = peak;
  const { times, step } = clock;
  const middle = at + (width >> 1);
  let seed = at;
  for (let i = at + 1; i < at + width; i++) {
    const isNearer = sign * (surprises[seed] - base) < height || Math.abs(i - middle) < Math.abs(seed - middle);
    if (sign * (surprises[i] - base) >= height && isNearer) seed = i;
  }
  const bar = Math.min(height / 2, TRANSIENTS.lasting);
  const farthest = (direction: number): number => {
    let [found, total, best, since] = [seed, 0, 0, 0];
    for (let i = seed + direction; i >= 0 && i < times.length; i += direction) {
      // Nothing says that an event lasted through a long gap.
      const isFar = Math.abs(times[i] - times[i - direction]) > Math.max(6 * step, 4 * DAY);
      if (isFar || since > width + 2 + Math.abs(found - seed) / 2) break;
      const vote = medianOfThree(-1, 1, (sign * (surprises[i] - base)) / bar - 1);
      // An outage does not show in a night of zeros.
      if (vote < 0 && multiplies && expected[i] < RHYTHM.dormant * trend.levels[i]) continue;
      total += vote;
      since++;
      if (total > best) [best, found, since] = [total, i, 0];
    }
    return found;
  };
  return [farthest(-1), farthest(1)];
}

function departureOf(normal: Normal, { peak, first, last, ratio, deviations }: Event, scratch: Scratch): Departure {
  const { values, expected, spread, surprises, clock } = normal;
  const { sign, novelty, base } = peak;
  const length = last - first + 1;
  const sizes = { first, last, deviations, novelty, ratio };
  const isLasting =
    last === values.length - 1 || clock.times[last] - clock.times[first] + clock.step >= CHANGES.leastTime;
  if (length >= CHANGES.leastPoints && isLasting) {
    const levels = lastingLevels(normal, first, last, (i) => expected[i], scratch);
    if (sign * (levels.observed - levels.expected) > 0)
      return { kind: sign > 0 ? "shift_up" : "shift_down", ...sizes, ...levels };
  }
  let farthest = first;
  for (let i = first; i <= last; i++)
    if (sign * (values[i] - expected[i]) > sign * (values[farthest] - expected[farthest])) farthest = i;
  let points = 0;
  for (let i = first; i <= last; i++)
    if (3 * sign * (surprises[i] - base) > sign * (surprises[farthest] - base)) points++;
  const usual = expected[farthest] + (length > 2 ? 0 : base * spread[farthest]);
  return {
    kind: sign > 0 ? "spike" : "dip",
    ...sizes,
    observed: values[farthest],
    expected: usual,
    isBrief: points <= 2,
  };
}
