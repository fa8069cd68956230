// Words for members without a common shape: their level, and how they move about it.

import { DAY, HOUR, WEEK, YEAR } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { digitsFor, nameAmount, nameAmounts } from "../../core/units.ts";
import { median } from "../../math/statistics.ts";
import { nameDifferences, nameSpread, rangeOfMost, type Voice } from "./amounts.ts";
import { type Draft, mostOf } from "./draft.ts";
import type { Habits } from "./habits.ts";
import { nameLength, type Timeline } from "./timeline.ts";

/** A burst reaches this many times as far from the middle as the usual range is wide. Normal noise stays under 1.6. */
export const BURST = 2.5;
/** Of a normal distribution: the 10–90% range in standard deviations. */
const RANGE_TO_SIGMA = 2.56;
/** An idle member is mostly below this share of a large value in the fleet. */
const IDLE = 0.05;

interface Texture extends Draft {
  /** The usual values alone, as a clause. */
  readonly range: string;
}

/** `timeline` has a position for each step of the grid. */
export function draftTexture(members: readonly Habits[], timeline: Timeline, voice: Voice): Texture {
  const { unit, matters, large, isActivity } = voice;
  const typical = (of: (one: Habits) => number, among = members): number => median(among.map(of));
  const [low, middle, high] = [typical((one) => one.low), typical((one) => one.middle), typical((one) => one.high)];
  const level = nameAmount(middle, unit, Math.abs(middle) > 4 * (high - low) && low !== high ? 3 : 2);
  const usual = nameAmounts(low, high, unit, Math.min(3, digitsFor(low, high)));
  const middles = members.map((one) => one.middle);
  const [least, greatest] = rangeOfMost(middles);
  const spread = least < low || greatest > high ? nameSpread("levels", middles, voice) : "";
  const levels = nameDifferences(spread);
  const top = nameAmount(
    typical(({ max }) => max),
    unit,
  );
  const draft = (name: string, stem: string, main: string): Texture => ({
    range: `usually within ${usual}${levels}`,
    names: [name, `${stem} near ${level}`, `${stem}, up to ${top}`],
    main,
    details: [`with a median of ${nameAmount(middle, unit, 3)}`, `at most about ${top}`],
  });

  if (mostOf(members, ({ min, max }) => min === max)) {
    const value = nameAmount(middle, unit, 3);
    if (mostOf(members, ({ min, max }) => min === middle && max === middle))
      return draft(`Always ${value}`, "Constant", `stays at ${value} throughout`);
    return draft("Constant values", "Constant", `never changes, and is typically ${value}${levels}`);
  }

  const isWide = (one: Habits): boolean => matters((one.high - one.low) / RANGE_TO_SIGMA, one.middle);
  const reaches = (one: Habits, extreme: number): boolean => {
    const reach = Math.abs(extreme - one.middle);
    return reach > BURST * (one.high - one.low) && reach > 0.1 * Math.abs(one.middle) && matters(reach / 8, one.middle);
  };
  const idleBelow = IDLE * (unit === "%" ? 100 : (large ?? 0));
  const isIdle = isActivity && mostOf(members, (one) => one.min >= 0 && one.high <= idleBelow);
  const period = commonPeriod(members, timeline);

  const bursty = members.filter((one) => reaches(one, one.max) && !(isIdle && one.max <= 2 * idleBelow));
  if (mostOf(members, (one) => bursty.includes(one))) {
    const peaks = bursty.map(({ max }) => max);
    const [peak, count] = [nameAmount(median(peaks), unit), typical(({ bursts }) => bursts, bursty)];
    const often = period
      ? `every ${period}`
      : nameFrequency(count, typical(({ steps }) => steps) * timeline.step, timeline);
    const name = period ? `Bursts every ${period}` : isIdle ? "Idle with bursts" : "Occasional bursts";
    const main = `usually ${usual}, with bursts up to ${peak}, ${often}${nameDifferences(isIdle ? "" : spread, nameSpread("bursts", peaks, voice))}`;
    // Heights that differ only in their second digit do not tell two clusters apart.
    const rough = nameAmount(median(peaks), unit, 1);
    return {
      ...draft(name, "Bursty", main),
      names: [
        name,
        // Where the level is a fair part of the height, it may be what differs.
        15 * middle > median(peaks) ? "" : `Bursts to ${rough}`,
        `Near ${level}, bursts to ${rough}`,
        `Bursty near ${level}`,
        `Bursts to ${peak}`,
      ],
    };
  }
  if (isIdle) return draft("Idle", "Idle", `idle, usually ${usual}`);

  const dropping = members.filter((one) => reaches(one, one.min));
  if (mostOf(members, (one) => dropping.includes(one))) {
    const bottom = nameAmount(
      typical(({ min }) => min, dropping),
      unit,
    );
    const count = typical(({ drops }) => drops, dropping);
    const often = nameFrequency(count, typical(({ steps }) => steps) * timeline.step, timeline);
    return draft("Occasional drops", "Drops from", `usually ${usual}, with drops to ${bottom}, ${often}${levels}`);
  }
  if (period && mostOf(members, isWide))
    return draft(`Cycles every ${period}`, "Cycles", `cycles every ${period}, usually within ${usual}${levels}`);

  if (mostOf(members, (one) => one.low === 0 && one.high === 0))
    return draft("Mostly zero", "Zero", "at 0 nearly all the time");

  const near = (stem: string, main: string): Texture =>
    draft(
      levels ? `${stem} at ${nameAmounts(least, greatest, unit, 2)}` : `${stem} near ${level}`,
      stem,
      main + levels,
    );
  if (
    mostOf(members, (one) => one.high - one.low <= 0.25 * Math.abs(one.middle) && one.memory < 0.9) ||
    mostOf(members, (one) => !isWide(one))
  )
    return near("Steady", `steady, usually ${usual}`);
  if (mostOf(members, (one) => isWide(one) && one.between < 0.1 && one.memory > 0.5)) {
    const [lower, upper] = [low, high].map((value) => nameAmount(value, unit, digitsFor(low, high)));
    const switching = draft(
      "Switches between two levels",
      "Switching",
      `switches between ${lower} and ${upper}${levels}`,
    );
    return { ...switching, names: [switching.names[0], `Switching up to ${upper}`, ...switching.names.slice(1)] };
  }
  if (mostOf(members, ({ memory }) => memory > 0.7)) return near("Drifting", `drifts slowly, usually within ${usual}`);
  if (mostOf(members, ({ memory }) => memory < 0.5))
    return draft(`Noisy, ${nameAmounts(low, high, unit, 2)}`, "Noisy", `noisy, usually ${usual}${levels}`);
  return draft(
    levels ? "No common pattern" : `Irregular near ${level}`,
    "Irregular",
    `no common pattern, usually ${usual}${levels}`,
  );
}

/** The period that most members have, if they have one. */
export function commonPeriod(members: readonly Habits[], timeline: Timeline): string | undefined {
  const periods = members.flatMap(({ period }) => period ?? []);
  const usual = periods.length > 0 ? median(periods) : 0;
  const agree = mostOf(members, ({ period }) => period !== undefined && Math.abs(period - usual) <= 0.15 * usual);
  return agree ? nameLength(timeline, usual) : undefined;
}

const RATES = [
  [HOUR, "an hour"],
  [DAY, "a day"],
  [WEEK, "a week"],
  [YEAR / 12, "a month"],
  [YEAR, "a year"],
] as const;

/** "typically twice", or for many "about 3 times a day". */
function nameFrequency(count: number, span: number, { kind }: Timeline): string {
  const isTimed = kind !== "position" && kind !== "percent";
  const rate = isTimed && count > 5 && RATES.find(([length]) => length <= span && (count * length) / span >= 0.95);
  const times = (often: number): string =>
    ["once", "once", "twice"][Math.round(often)] ?? `${figure(Math.round(often), 2)} times`;
  return rate ? `about ${times((count * rate[0]) / span)} ${rate[1]}` : `typically ${times(count)}`;
}
