// Words for members without a common shape: their level, and how they move about it.

import { digitsFor, nameAmount } from "../../core/units.ts";
import { grouped } from "../../core/wording.ts";
import { median } from "../../math/statistics.ts";
import { commonValue, nameFigure, namePair, nameRange, rangeOfMost } from "./amounts.ts";
import { capitalized, type Draft, mostOf, type Voice } from "./draft.ts";
import type { Habits } from "./habits.ts";
import { TEXTURE, TRUTH } from "./parameters.ts";
import { nameLength, type Timeline } from "./timeline.ts";

/** Of a normal distribution: the 10–90% range in standard deviations. */
const RANGE_TO_SIGMA = 2.56;

export interface Texture extends Draft {
  /** A word or two, to which a level or a season can be added. */
  readonly stem: string;
  /** The usual values alone, as a clause. */
  readonly usually: string;
}

/** `timeline` has a position for each step of the grid. */
export function draftTexture(members: readonly Habits[], timeline: Timeline, voice: Voice): Texture {
  const { unit, matters, whole, quoted } = voice;
  const most = (holds: (one: Habits) => boolean): boolean => mostOf(members, voice, holds);
  const each = (figure: "min" | "low" | "middle" | "high" | "max" | "bursts" | "drops"): number[] =>
    members.map((one) => one[figure]);
  const [low, high] = rangeOfMost(each("low"), each("high"), voice);
  const usually = `usually ${nameRange([low, high], voice)}`;
  const level = nameFigure(each("middle"), voice, Math.min(3, digitsFor(low, high)));
  const at =
    quoted === undefined ? ` ${commonValue(each("middle"), voice) === undefined ? "at" : "near"} ${level}` : "";
  const draft = (stem: string, main: string, ...names: string[]): Texture => ({
    stem,
    usually,
    names: [...names, stem + at, stem],
    main,
    details: [`with a median of ${nameFigure(each("middle"), voice, 3)}`, `at most ${nameFigure(each("max"), voice)}`],
  });

  if (whole && whole.min === whole.max) {
    const value = nameAmount(whole.min, unit, 3);
    return draft("Constant", `stays at ${value} throughout`, `Always ${value}`);
  }

  const isWide = (one: Habits): boolean => matters((one.high - one.low) / RANGE_TO_SIGMA, one.middle);
  const reaches = (one: Habits, extreme: number): boolean => {
    const reach = Math.abs(extreme - one.middle);
    return (
      reach > TEXTURE.burst * (one.high - one.low) &&
      reach > 0.1 * Math.abs(one.middle) &&
      matters(reach / 8, one.middle)
    );
  };
  const period = commonPeriod(members, timeline, voice);
  const nameTimes = (counts: readonly number[]): string => {
    const [least, greatest] = rangeOfMost(counts, counts, voice);
    return least === greatest
      ? (["", "once", "twice"][least] ?? `${least} times`)
      : `${least}–${grouped(greatest)} times`;
  };
  const isBursty = most((one) => reaches(one, one.max));
  const peaks = nameFigure(each("max"), voice);
  const bursts = `${usually}, with bursts to ${peaks}, ${period ? `every ${period}` : nameTimes(each("bursts"))}`;
  const burstNames = [
    period ? `Bursts every ${period}` : "",
    quoted === undefined
      ? `Bursts ${commonValue(each("max"), voice) === undefined ? `past ${nameAmount(rangeOfMost(each("max"), each("max"), voice)[0], unit)}` : `to ${peaks}`}`
      : "",
  ];

  const idle = whole?.idle;
  if (idle && low >= 0 && high <= (idle.limit * TEXTURE.idle.usually) / TEXTURE.idle.always) {
    // Someone may switch these off, so the words hold for every member or say how many they do not hold for.
    const [limit, top] = [idle.limit, whole.max].map((value) => nameAmount(value, unit, 3));
    const { passing } = idle;
    if (passing === 0) return draft("Idle", `idle, ${usually}, and never above ${top}`, "Idle");
    const count = grouped(passing);
    const exceptions = `${count} of ${grouped(whole.size)} pass${passing > 1 ? "" : "es"} ${limit}, and the highest reaches ${top}`;
    if (passing <= (1 - TRUTH.most) * whole.size) {
      const names = ["", at].map((middle) => `Idle${middle}, except ${count}`);
      return { ...draft("Mostly low", `idle, ${usually}, but ${exceptions}`), names };
    }
    if (isBursty) return draft("Bursty", bursts, burstNames[0] || "Quiet with bursts", burstNames[1]);
    const names = [`Low, but ${count} pass ${limit}`, `Low${at}, except ${count}`, `Low, but ${count} burst`];
    return { ...draft("Mostly low", `${usually}, but ${exceptions}`), names };
  }
  if (isBursty) return draft("Bursty", bursts, burstNames[0] || "Occasional bursts", burstNames[1]);
  if (most((one) => reaches(one, one.min))) {
    const main = `${usually}, with drops to ${nameFigure(each("min"), voice)}, ${nameTimes(each("drops"))}`;
    return draft("Dropping", main, "Occasional drops");
  }
  if (period && most(isWide)) return draft("Cycling", `cycles every ${period}, ${usually}`, `Cycles every ${period}`);
  if (most(({ min, max }) => min === max) && commonValue(each("middle"), voice) === undefined)
    return draft("Constant", `never changes, at ${level}`);
  const { memory } = TEXTURE;
  const isNarrow = (one: Habits): boolean =>
    one.high - one.low <= TEXTURE.steady * Math.abs(one.middle) && (one.memory < memory.wandering || !isWide(one));
  if (most(isNarrow)) {
    const exception =
      whole && high === 0 && whole.max > 0 ? `, but the highest reaches ${nameAmount(whole.max, unit)}` : "";
    return exception ? draft("Mostly zero", usually + exception, "Mostly zero") : draft("Steady", `steady, ${usually}`);
  }
  if (most((one) => isWide(one) && one.between < 0.1 && one.memory > memory.noisy)) {
    const [lower, upper] = namePair(each("low"), each("high"), voice);
    return draft("Switching", `switches between ${lower} and ${upper}`, "Switches between two levels");
  }
  if (most((one) => one.memory > memory.drifting && isWide(one))) return draft("Drifting", `drifts slowly, ${usually}`);
  if (most((one) => one.memory < memory.noisy)) return draft("Noisy", `noisy, ${usually}`);
  const names = at
    ? [low > high / 20 ? capitalized(usually) : "", `Usually under ${nameAmount(high, unit)}`]
    : ["No common pattern"];
  return draft("Irregular", `no common pattern, ${usually}`, ...names);
}

/** The period that most members have, if they have one. */
export function commonPeriod(members: readonly Habits[], timeline: Timeline, voice: Voice): string | undefined {
  const periods = members.flatMap(({ period }) => period ?? []);
  const usual = periods.length > 0 ? median(periods) : 0;
  const agree = mostOf(
    members,
    voice,
    ({ period }) => period !== undefined && Math.abs(period - usual) <= 0.15 * usual,
  );
  return agree ? nameLength(timeline, usual) : undefined;
}
