// Weights the methods by their errors in backtests from rolling origins (Bates and Granger, 1969; Tashman, 2000).

import type { Scratch } from "../scratch.ts";
import { type Evenly, forecastsFrom } from "./methods.ts";
import { COMBINING } from "./parameters.ts";

/** A forecast of the values from `origin` on. It starts with the one before, so that it can be read between them. */
export interface Trial {
  readonly origin: number;
  readonly values: Float64Array;
}

/** Its value at a place between two, or at the nearer end. */
export function readAt({ origin, values }: Trial, place: number): number {
  const inside = Math.max(0, Math.min(values.length - 1, place - origin + 1));
  const before = Math.floor(inside);
  return values[before] + (inside - before) * (values[Math.ceil(inside)] - values[before]);
}

/** The forecast of the next `length` values, and the backtests, newest first, each weighted by the others. */
export function combine(series: Evenly, length: number, scratch: Scratch): { ahead: Trial; backtests: Trial[] } {
  const { values, season } = series;
  const count = values.length;
  const room = count - Math.max(season, count >> 2);
  // A horizon of a small part of the season would try only one time of it, and on few values.
  const parts = length * COMBINING.parts <= season ? COMBINING.parts : 1;
  const origins = COMBINING.origins * parts;
  const wanted = (season / parts) * Math.ceil(length / season / origins);
  const stride = Math.max(1, Math.floor(Math.min(wanted, room / origins)));
  const trials: { origin: number; forecasts: Float64Array[]; errors: number[] }[] = [];
  for (let back = stride; back <= room && trials.length < origins; back += stride) {
    const origin = count - back;
    const forecasts = forecastsFrom(series, origin, Math.min(back, Math.max(length, COMBINING.leastLength)), scratch);
    const weight = COMBINING.recency ** (trials.length / parts);
    trials.push({ origin, forecasts, errors: forecasts.map((one) => weight * errorOf(one, origin, series)) });
  }
  const mixed = (origin: number, forecasts: readonly Float64Array[]): Trial => {
    const errors = new Float64Array(forecasts.length);
    for (const trial of trials)
      if (trial.origin !== origin) for (let i = 0; i < errors.length; i++) errors[i] += trial.errors[i];
    const all = scratch.take(1 + forecasts[0].length).fill(values[origin - 1]);
    mix(forecasts, errors, all.subarray(1));
    return { origin, values: all };
  };
  return {
    ahead: mixed(count, forecastsFrom(series, count, length, scratch)),
    backtests: trials.map(({ origin, forecasts }) => mixed(origin, forecasts)),
  };
}

/** The mean error. For a positive series it is relative, as in sMAPE, so that a few bursts do not decide. */
function errorOf(forecast: Float64Array, origin: number, { values, isPositive }: Evenly): number {
  let total = 0;
  for (let i = 0; i < forecast.length; i++) {
    const actual = values[origin + i];
    const error = Math.abs(forecast[i] - actual);
    if (error > 0) total += isPositive ? error / (Math.abs(forecast[i]) + Math.abs(actual)) : error;
  }
  return total / forecast.length;
}

function mix(forecasts: readonly Float64Array[], errors: Float64Array, mixed: Float64Array): void {
  mixed.fill(0);
  const least = Math.min(...errors);
  let total = 0;
  for (let method = 0; method < forecasts.length; method++) {
    const weight = errors[method] > least ? (least / errors[method]) ** COMBINING.sharpness : 1;
    if (weight < COMBINING.negligible) continue;
    const forecast = forecasts[method];
    total += weight;
    // A running mean, so that methods which agree give exactly their value.
    for (let i = 0; i < mixed.length; i++) mixed[i] += (weight / total) * (forecast[i] - mixed[i]);
  }
}
