// Words for members without a common shape: their level, and how they move about it.

import { digitsFor, nameAmount } from "../../core/units.ts";
import { grouped } from "../../core/wording.ts";
import { capitalized, type Draft } from "./draft.ts";
import type { Habits } from "./habits.ts";
import { TEXTURE, TRUTH } from "./parameters.ts";
import type { Figure, Sample } from "./sample.ts";
import { nameLength, type Timeline } from "./timeline.ts";

/** Of a normal distribution: the 10–90% range in standard deviations. */
const RANGE_TO_SIGMA = 2.56;

export interface Texture extends Draft {
  /** A word or two, to which a level or a season can be added. */
  readonly stem: string;
  /** The usual values alone, as a clause. */
  readonly usually: string;
}

function each(figure: "min" | "low" | "middle" | "high" | "max" | "bursts" | "drops"): Figure<Habits> {
  return (one) => one[figure];
}

export function draftTexture(sample: Sample<Habits>, period: string | undefined): Texture {
  const { unit, matters, whole, quoted } = sample.voice;
  const [low, high] = sample.range(each("low"), each("high"));
  const usually = `usually ${sample.nameRange([low, high])}`;
  const [level, peaks] = [sample.name(each("middle"), Math.min(3, digitsFor(low, high))), sample.name(each("max"))];
  const isOneLevel = sample.common(each("middle")) !== undefined;
  const at = quoted === undefined ? ` ${isOneLevel ? "near" : "at"} ${level}` : "";
  const details = [`with a median of ${sample.name(each("middle"), 3)}`, `at most ${peaks}`];
  const draft = (stem: string, main: string, ...names: string[]): Texture => {
    return { stem, usually, names: [...names, stem + at, stem], main, details };
  };
  if (whole && whole.min === whole.max) {
    const value = nameAmount(whole.min, unit, 3);
    return draft("Constant", `stays at ${value} throughout`, `Always ${value}`);
  }

  const isWide = (one: Habits): boolean => matters((one.high - one.low) / RANGE_TO_SIGMA, one.middle);
  const reaches = ({ low, middle, high }: Habits, reach: number): boolean =>
    reach > Math.max(TEXTURE.burst * (high - low), 0.1 * Math.abs(middle)) && matters(reach / 8, middle);
  const nameTimes = ([least, most]: readonly number[]): string =>
    least === most ? (["", "once", "twice"][least] ?? `${least} times`) : `${least}–${grouped(most)} times`;
  const isBursty = sample.most((one) => reaches(one, one.max - one.middle));
  const idle = whole?.idle;
  const isLow = idle && low >= 0 && high <= (idle.limit * TEXTURE.idle.usually) / TEXTURE.idle.always;
  const isIdle = isLow && idle.passing <= (1 - TRUTH.most) * whole.size;
  if (isLow && (isIdle || !isBursty)) {
    // Someone may switch these off, so the words hold for every member or say how many they do not hold for.
    const [limit, top] = [idle.limit, whole.max].map((value) => nameAmount(value, unit, 3));
    if (idle.passing === 0) return draft("Idle", `idle, ${usually}, and never above ${top}`, "Idle");
    const count = grouped(idle.passing);
    const main = `${usually}, but ${count} of ${grouped(whole.size)} pass${idle.passing > 1 ? "" : "es"} ${limit}, and the highest reaches ${top}`;
    const names = isIdle
      ? [`Idle, except ${count}`, `Idle${at}, except ${count}`]
      : [`Low, but ${count} pass ${limit}`, `Low${at}, except ${count}`, `Low, but ${count} burst`];
    return { ...draft("Mostly low", isIdle ? `idle, ${main}` : main), names };
  }
  if (isBursty) {
    const often = period ? `every ${period}` : nameTimes(sample.range(each("bursts")));
    const name = period ? `Bursts ${often}` : isLow ? "Quiet with bursts" : "Occasional bursts";
    const [least] = sample.range(each("max"));
    const height = sample.common(each("max")) === undefined ? `past ${nameAmount(least, unit)}` : `to ${peaks}`;
    return draft("Bursty", `${usually}, with bursts to ${peaks}, ${often}`, name, at && `Bursts ${height}`);
  }
  if (sample.most((one) => reaches(one, one.middle - one.min))) {
    const main = `${usually}, with drops to ${sample.name(each("min"))}, ${nameTimes(sample.range(each("drops")))}`;
    return draft("Dropping", main, "Occasional drops");
  }
  if (period && sample.most(isWide))
    return draft("Cycling", `cycles every ${period}, ${usually}`, `Cycles every ${period}`);
  if (!isOneLevel && sample.most(({ min, max }) => min === max)) return draft("Constant", `never changes, at ${level}`);
  const { noisy, drifting, wandering } = TEXTURE.memory;
  const isNarrow = (one: Habits): boolean =>
    one.high - one.low <= TEXTURE.steady * Math.abs(one.middle) && (one.memory < wandering || !isWide(one));
  if (sample.most(isNarrow)) {
    if (!(whole && high === 0 && whole.max > 0)) return draft("Steady", `steady, ${usually}`);
    return draft("Mostly zero", `${usually}, but the highest reaches ${nameAmount(whole.max, unit)}`, "Mostly zero");
  }
  if (sample.most((one) => isWide(one) && one.between < 0.1 && one.memory > noisy)) {
    const [lower, upper] = sample.namePair(each("low"), each("high"));
    return draft("Switching", `switches between ${lower} and ${upper}`, "Switches between two levels");
  }
  if (sample.most((one) => one.memory > drifting && isWide(one))) return draft("Drifting", `drifts slowly, ${usually}`);
  if (sample.most((one) => one.memory < noisy)) return draft("Noisy", `noisy, ${usually}`);
  const names = [low > high / 20 ? capitalized(usually) : "", `Usually under ${nameAmount(high, unit)}`];
  return draft("Irregular", `no common pattern, ${usually}`, ...(at ? names : ["No common pattern"]));
}

/** The period that most members have, if they have one. `timeline` has a position for each step of the grid. */
export function commonPeriod(sample: Sample<Habits>, timeline: Timeline): string | undefined {
  const usual = sample.median(({ period }) => period);
  return sample.most(({ period }) => Math.abs(period - usual) <= 0.15 * usual)
    ? nameLength(timeline, usual)
    : undefined;
}
