// The simple methods that are combined. Each is a seasonal profile with a rule for its level: seasonal naive, seasonal
// averages, damped drift and a damped level (Hyndman and Athanasopoulos, "Forecasting: Principles and Practice").

import type { Scratch } from "../scratch.ts";
import { COMBINING } from "./parameters.ts";

/** Evenly spaced values without gaps. */
export interface Evenly {
  readonly values: Float64Array;
  /** Values in a season; 1 if there is none. */
  readonly season: number;
  /** Values in the longer cycle: a week of hours, or a year of days. */
  readonly longSeason: number;
  readonly isPositive: boolean;
}

/** The typical value at each place of a period, over its last few turns. */
interface Shape {
  readonly period: "none" | "season" | "longSeason";
  readonly turns: number;
  /** A method for each: the level as it is, moved to the last season's or value's, or drifting as over so many seasons. */
  readonly levels: readonly ("usual" | "latest" | "now" | number)[];
}

const SHAPES: readonly Shape[] = [
  { period: "none", turns: 1, levels: ["usual", "now"] },
  { period: "none", turns: 14, levels: ["usual"] },
  { period: "season", turns: 1, levels: ["usual", 1, 7] },
  { period: "season", turns: 3, levels: ["usual", "latest"] },
  { period: "season", turns: 7, levels: ["usual", "latest", "now"] },
  { period: "season", turns: 21, levels: ["usual", "latest"] },
  { period: "longSeason", turns: 2, levels: ["usual", "latest"] },
  { period: "longSeason", turns: 5, levels: ["usual", "latest"] },
];

/** Each method's forecast of `length` values from `origin` on, made from the values before it: a season at least. */
export function forecastsFrom(series: Evenly, origin: number, length: number, scratch: Scratch): Float64Array[] {
  const { values, season, longSeason } = series;
  const forecasts: Float64Array[] = [];
  for (const { period, turns, levels } of SHAPES) {
    // The season before the origin comes first, to compare levels with.
    const shape = scratch.take(season + length);
    if (period === "none") shape.fill(scratch.median(values, Math.max(0, origin - turns * season), origin));
    else {
      const size = period === "longSeason" && origin >= longSeason ? longSeason : season;
      for (let i = 0; i < shape.length; i++) {
        const latest = i < season ? origin - season + i : origin - size + i - season;
        shape[i] = i >= size ? shape[i - size] : midmean(values, latest, size, turns, scratch.few);
      }
    }
    for (const level of levels) {
      if (level === "usual") forecasts.push(shape.subarray(season));
      else if (typeof level === "string")
        forecasts.push(atLevelOf(level === "now" ? 1 : season, series, origin, shape, scratch.take(length)));
      else forecasts.push(drifting(series, origin, level, shape, scratch.take(length)));
    }
  }
  return forecasts;
}

/** The mean of the middle half of up to `turns` values, going back a period at a time. */
function midmean(values: Float64Array, latest: number, period: number, turns: number, sorted: Float64Array): number {
  let count = 0;
  for (let i = latest; i >= 0 && count < turns; i -= period) {
    const value = values[i];
    let at = count++;
    for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
    sorted[at] = value;
  }
  const cut = count === 3 ? 1 : count >> 2;
  let total = 0;
  for (let i = cut; i < count - cut; i++) total += sorted[i];
  return total / (count - 2 * cut);
}

function meanOf(values: Float64Array, from: number, count: number): number {
  let total = 0;
  for (let i = from; i < from + count; i++) total += values[i];
  return total / count;
}

/** The shape, moved to the mean of the last `count` values. The move fades. */
function atLevelOf(
  count: number,
  series: Evenly,
  origin: number,
  shape: Float64Array,
  out: Float64Array,
): Float64Array {
  const { values, season, isPositive } = series;
  const latest = meanOf(values, origin - count, count);
  const usual = meanOf(shape, season - count, count);
  // A ratio of very different levels would blow the shape's noise up.
  const scales = isPositive && latest < 2 * usual && usual < 2 * latest;
  const fading = count === season ? COMBINING.damping ** (1 / season) : COMBINING.persistence;
  let departure = latest - usual;
  for (let i = 0; i < out.length; i++) {
    departure *= fading;
    out[i] = shape[season + i] + (scales ? (departure * shape[season + i]) / usual : departure);
  }
  return out;
}

function drifting(series: Evenly, origin: number, over: number, shape: Float64Array, out: Float64Array): Float64Array {
  const { values, season } = series;
  const back = Math.min(over, Math.floor(origin / season) - 1);
  const change = meanOf(values, origin - season, season) - meanOf(values, origin - (back + 1) * season, season);
  const least = series.isPositive ? 0 : Number.NEGATIVE_INFINITY;
  let [rate, total] = [change / (back || 1), 0];
  for (let i = 0; i < out.length; i++) {
    if (i % season === 0) {
      total += rate;
      rate *= COMBINING.driftDamping;
    }
    out[i] = Math.max(least, shape[season + i] + total);
  }
  return out;
}
