// How far a job's data has come in time. That decides what has expired, so a wrong clock must not: it takes several
// series, each with times that follow on from one another, and for a leap it takes most.

import { DAY } from "../../core/duration.ts";

/** The series that must have reached a time: this share of those that report, but two at least, and at most 16. */
const QUORUM = { share: 1 / 8, least: 2, most: 16 };
/** A series breaks off at a gap of this many of its usual steps, as the median of its last few. */
const BREAK = { steps: 8, sample: 32 };
/** Clocks drift, and time zones are left out, so a time may lie this far ahead of ours and still be meant. */
export const CLOCK_SLACK = DAY;

/** A stretch of one series' times without a break. */
export interface Stint {
  readonly since: number;
  readonly newest: number;
  /** The longest gap that is no break. */
  readonly reach: number;
  /** The length of the break before it; 0 if the series begins with it. */
  readonly pause: number;
  /** 0 for a stint that can be believed, 1 if it begins in the future, and 2 if it is one instant. */
  readonly doubt: number;
  /** The series' sampling key if the job has heard from it lately, and otherwise Infinity. */
  readonly key: number;
}

export interface Clock {
  readonly now: number;
  /** Of the history. */
  readonly length: number;
  /** Times this close count as the same. */
  readonly slack: number;
}

function usualStep(times: ArrayLike<number>): number {
  const steps: number[] = [];
  for (let i = times.length - 1; i > 0 && steps.length < BREAK.sample; i--)
    if (times[i] > times[i - 1]) steps.push(times[i] - times[i - 1]);
  return Float64Array.from(steps).sort()[(steps.length - 1) >> 1] ?? 0;
}

/** Of a series' sorted times, the latest of the stints that are least in doubt. */
export function latestStint(times: ArrayLike<number>, key: number, { now, slack }: Clock): Stint | undefined {
  const reach = Math.max(slack, BREAK.steps * usualStep(times));
  let best: Stint | undefined;
  for (let last = times.length - 1, first = last; last >= 0 && best?.doubt !== 0; last = --first) {
    while (first > 0 && times[first] - times[first - 1] <= reach) first--;
    const [since, newest] = [times[first], times[last]];
    const doubt = since === newest ? 2 : Number(since > now + CLOCK_SLACK);
    if (!best || doubt < best.doubt)
      best = { since, newest, reach, pause: since - (times[first - 1] ?? since), doubt, key };
  }
  return best;
}

function leadersOf(stints: readonly Stint[]): Stint[] {
  const doubt = stints.reduce((least, stint) => Math.min(least, stint.doubt), Number.POSITIVE_INFINITY);
  return stints
    .filter((stint) => stint.doubt === doubt)
    .sort((a, b) => b.newest - a.newest)
    .slice(0, QUORUM.most);
}

/** Of the series that report: all, or enough for the largest quorum. */
function sampleOf(all: readonly Stint[]): Stint[] {
  const highest = Float64Array.from(all, ({ key }) => key).sort()[QUORUM.most / QUORUM.share - 1] ?? 1;
  return all.filter(({ key }) => key <= Math.min(1, highest));
}

/** All that `frontOf` needs of one shard's series. */
export const tellingStints = (all: readonly Stint[]): Stint[] => [...new Set([...leadersOf(all), ...sampleOf(all)])];

export interface Front {
  /** The newest time that enough series have reached. */
  readonly agreed: number;
  /** The newest of those that have simply gone on from there, as when the others have fallen silent. */
  readonly end: number;
}

export function frontOf(stints: readonly Stint[], { now, length, slack }: Clock): Front | undefined {
  const sample = sampleOf(stints);
  const middle = Float64Array.from(sample, ({ newest }) => newest).sort()[(sample.length - 1) >> 1];
  // One host may have more series than any quorum. It has left most behind, for the future or over a long break.
  const hasLeapt = ({ newest, pause }: Stint): boolean =>
    (newest > now + slack && middle <= now + slack) || Math.min(pause, newest - middle) > length / 2;
  const leaders = leadersOf(stints.filter((stint) => !hasLeapt(stint)));
  if (leaders.length === 0) return undefined;
  const quorum = sample.length < QUORUM.least ? 1 : Math.max(QUORUM.least, Math.ceil(QUORUM.share * sample.length));
  const agreed = leaders[Math.min(quorum, leaders.length) - 1].newest;
  let end = agreed;
  for (const { since, newest, reach, pause } of leaders.toSorted((a, b) => a.since - b.since)) {
    // A series that leads by just as much as it once paused has had its clock put forward.
    const hasJumped = pause > 0 && newest - agreed > reach && Math.abs(newest - agreed - pause) <= reach;
    if (since <= end + reach && newest <= Math.max(now, agreed) + slack && !hasJumped) end = Math.max(end, newest);
  }
  return { agreed, end };
}
