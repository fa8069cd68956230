// Spikes and dips: a scan of the surprises in windows of 1, 3, 9, 27 and more points. Each width and side has its own
// yardstick, the height that its excursions reach again and again (peaks over a threshold).

import { DAY } from "../../core/duration.ts";
import { raised } from "../../math/power.ts";
import type { Normal } from "../normal/normal.ts";
import { RHYTHM, TREND } from "../normal/parameters.ts";
import { blockSize } from "../normal/trend.ts";
import { agreed, medianOfThree, middleOfThree, robustDeviation } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { lastingLevels } from "./changes.ts";
import { CHANGES, SERIES, TRANSIENTS } from "./parameters.ts";

/** The highest window of an excursion. */
interface Peak extends Pick<Departure, "ratio" | "deviations"> {
  readonly at: number;
  readonly width: number;
  readonly sign: number;
  /** How far it rose, and from where. */
  readonly height: number;
  readonly base: number;
  readonly novelty: number;
}

/** Overlapping windows of one width. Each starts `stride` points after the one before. */
interface Windows {
  readonly values: Float64Array;
  readonly width: number;
  readonly stride: number;
  /** How many places on the next window lies that does not overlap. */
  readonly gap: number;
}

/** Only peaks beyond `leastDeviations`, or above their habit, are of interest. */
export function findTransients(normal: Normal, leastDeviations: number, scratch: Scratch): Departure[] {
  const { surprises, clock, noise } = normal;
  const count = surprises.length;
  const widest = Math.min(count / TRANSIENTS.leastWindows, TREND.reach * blockSize(count, clock.step));
  const [fewest, most] = TRANSIENTS.habitRanks;
  const habitRank = medianOfThree(fewest, most, Math.round(count / TRANSIENTS.pointsForHabit));
  const peaks: Peak[] = [];
  for (let windows: Windows = { values: surprises, width: 1, stride: 1, gap: 1 }; ; windows = widen(windows, scratch)) {
    if (!isPlainNoise(windows, Math.min(leastDeviations, TRANSIENTS.ceiling))) {
      const least = Math.max(noise.graininess, TRANSIENTS.leastDeviation / Math.sqrt(windows.width));
      const isBrief = windows.width * clock.step < TRANSIENTS.brief;
      const rank = isBrief ? Math.min(TRANSIENTS.briefHabitRank, habitRank) : habitRank;
      findPeaks(windows, Math.max(least, deviationOf(windows, scratch)), leastDeviations, rank, peaks);
    }
    if (3 * windows.width > Math.max(3, widest)) break;
  }
  return peaks.length > 0 ? toDepartures(normal, peaks, scratch) : [];
}

/** Whether no window is so many deviations out, in a series that does not wander. Most are spared the search by this. */
function isPlainNoise({ values, gap }: Windows, deviations: number): boolean {
  let squares = 0;
  let products = 0;
  let most = 0;
  for (let i = 0; i < values.length; i++) {
    const square = values[i] * values[i];
    squares += square;
    if (i >= gap) products += values[i] * values[i - gap];
    if (square > most) most = square;
  }
  const variance = Math.min(squares, 1.5 * (squares - products)) / values.length;
  return most <= 0.9 * deviations * deviations * variance;
}

/** Three times as wide. The first step takes medians, so that a single point leaves no trace in wider windows. */
function widen({ values, width, gap }: Windows, scratch: Scratch): Windows {
  const wider = scratch.take(Math.floor(values.length / gap) - 2);
  // They are counted from the end, so that the last window holds the newest point.
  const first = values.length - 1 - (wider.length - 1) * gap;
  if (width === 1)
    for (let i = 0; i < wider.length; i++) wider[i] = middleOfThree(values[i], values[i + 1], values[i + 2]);
  else
    for (let i = 0, at = first; i < wider.length; i++, at += gap)
      wider[i] = (values[at] + values[at - gap] + values[at - 2 * gap]) / 3;
  return { values: wider, width: 3 * width, stride: width, gap: 3 };
}

/** Where the three windows before one stood. A series that wanders is surprising only where it moves suddenly. */
function baseOf({ values, gap }: Windows, at: number): number {
  if (at < 3 * gap) return 0;
  return middleOfThree(values[at - gap], values[at - 2 * gap], values[at - 3 * gap]);
}

const SAMPLED = 300;

/** That of the windows, or of their moves from their base if those are smaller. */
function deviationOf(windows: Windows, scratch: Scratch): number {
  const { values } = windows;
  const stride = Math.ceil(values.length / SAMPLED) | 1;
  const moves = scratch.take(Math.ceil(values.length / stride));
  for (let i = 0; i < moves.length; i++) moves[i] = values[i * stride] - baseOf(windows, i * stride);
  return Math.min(robustDeviation(values, scratch), robustDeviation(moves, scratch));
}

function nextBeyond(values: Float64Array, from: number, threshold: number): number {
  let at = from;
  while (at < values.length && Math.abs(values[at]) <= threshold) at++;
  return at;
}

function findPeaks(
  windows: Windows,
  deviation: number,
  leastDeviations: number,
  habitRank: number,
  peaks: Peak[],
): void {
  const { values, width, stride } = windows;
  const threshold = TRANSIENTS.excursion * deviation;
  const heightAt = (at: number): number => Math.abs(agreed(values[at], values[at] - baseOf(windows, at)));
  const [tops, ends] = [[[], []] as number[][], [-9, -9]];
  let highest = 0;
  for (let at = 0; at < values.length; at++) {
    at = nextBeyond(values, at, threshold);
    if (at === values.length) break;
    const side = values[at] > 0 ? 0 : 1;
    // An excursion goes on through a lull of a window or two, so that a ragged event is not its own precedent.
    const goesOn = at - ends[side] <= 3;
    const height = heightAt(at);
    if (!goesOn && height <= threshold) continue;
    ends[side] = at;
    highest = Math.max(highest, height);
    if (!goesOn) tops[side].push(at);
    else if (height > heightAt(tops[side][tops[side].length - 1])) tops[side][tops[side].length - 1] = at;
  }
  if (highest <= Math.min(leastDeviations, TRANSIENTS.ceiling) * deviation) return;

  const offset = (values.length - 1) * stride + width;
  for (const [side, places] of tops.entries()) {
    const heights = places.map(heightAt);
    const ranked = new Float64Array(heights).sort().reverse();
    const habitual = side === 0 ? (ranked[habitRank] ?? 0) : habitualFall(ranked, habitRank, threshold);
    const habit = Math.max(TRANSIENTS.ceiling * deviation, TRANSIENTS.overHabit * habitual);
    let earlier = 0;
    for (const [i, height] of heights.entries()) {
      const novelty = height / Math.sqrt(Math.max(height, earlier) * ranked[0]);
      earlier = Math.max(earlier, height);
      const deviations = height / deviation;
      if (height <= habit && deviations <= leastDeviations) continue;
      const sign = 1 - 2 * side;
      const base = values[places[i]] - sign * height;
      peaks.push({
        at: places[i] * stride - offset,
        width,
        sign,
        height,
        base,
        ratio: height / habit,
        deviations,
        novelty,
      });
    }
  }
}

/** The depth at the habit's rank, or less if the weaker falls show that no tail of noise reaches it. */
function habitualFall(ranked: Float64Array, habitRank: number, least: number): number {
  let depth = ranked[habitRank] ?? 0;
  for (let rank = habitRank + 1; rank <= ranked.length; rank++)
    depth = Math.min(depth, (ranked[rank] ?? least) * raised(rank / habitRank, 1 / TRANSIENTS.tailOfFalls));
  return depth;
}

interface Event {
  readonly peak: Peak;
  readonly first: number;
  readonly last: number;
  /** The greatest among its peaks. */
  ratio: number;
  deviations: number;
}

/** Where peaks overlap, the strongest sets the event. Their places are counted from the end of the series. */
function toDepartures(normal: Normal, peaks: Peak[], scratch: Scratch): Departure[] {
  const count = normal.values.length;
  const events: Event[] = [];
  const holderOf = (from: number, to: number): Event | undefined =>
    events.find(({ first, last }) => from <= last + 2 + (last - first) / 4 && to >= first - 2);
  for (const peak of peaks.sort((a, b) => b.ratio * b.deviations - a.ratio * a.deviations)) {
    if (events.length >= Math.min(SERIES.mostCandidates, 2 + count / 25)) break;
    const at = count + peak.at;
    const holder = holderOf(at + peak.width / 3, at + (2 * (peak.width - 1)) / 3);
    if (holder) {
      holder.deviations = Math.max(holder.deviations, peak.deviations);
      if (holder.peak.sign === peak.sign) holder.ratio = Math.max(holder.ratio, peak.ratio);
      continue;
    }
    const [first, last] = extentOf(normal, peak, at);
    // A wide window may owe its height to an event at its edge.
    if (!holderOf(first, last) && 9 * (last - first + 1) >= peak.width)
      events.push({ peak, first, last, ratio: peak.ratio, deviations: peak.deviations });
  }
  // What is there from the first point on has no past to depart from.
  return events.filter(({ first }) => first > 0).map((event) => departureOf(normal, event, scratch));
}

/** Grows a peak both ways, as far as the points' votes have their greatest sum. */
function extentOf({ surprises, expected, trend, multiplies, clock }: Normal, peak: Peak, at: number): [number, number] {
  const { width, sign, height, base } = peak;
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
