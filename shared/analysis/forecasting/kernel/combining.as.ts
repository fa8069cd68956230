// Weights the methods by their errors in backtests from rolling origins (Bates and Granger, 1969; Tashman, 2000).

import { Doubles, filled, lowestOf } from "../../kernel/arrays.as";
import { COMBINING } from "../parameters";
import { forecastsOf, Series } from "./methods.as";

export { allocate, clear } from "../../kernel/arrays.as";

/** A forecast of the values from `origin` on. It starts with the one before, so that it can be read between them. */
class Trial {
  origin: i32;
  values: Doubles;
}

/** The forecast of the next `horizon` values, and then the backtests, the newest first. */
export function combine(series: Series, horizon: i32): Trial[] {
  const values = series.values;
  const season = series.season;
  const count = values.length;
  const room = count - max(season, count >> 2);
  // A horizon of a small part of the season would try only one time of it, and on few values.
  const parts = horizon * COMBINING.parts <= season ? i32(COMBINING.parts) : 1;
  const most = i32(COMBINING.origins) * parts;
  const stride = max(1, min((season * i32(ceil(f64(horizon) / season / most))) / parts, room / most));
  const attempts = [forecastsOf(series, count, horizon)];
  for (let back = stride; back <= min(room, most * stride); back += stride)
    attempts.push(forecastsOf(series, count - back, min(back, max(horizon, i32(COMBINING.leastLength)))));

  const errors = [filled(attempts[0].length, 0)];
  for (let i = 1; i < attempts.length; i++)
    errors.push(errorsOf(attempts[i], series, count - i * stride, COMBINING.recency ** (f64(i - 1) / parts)));
  const trials: Trial[] = [];
  for (let i = 0; i < attempts.length; i++) {
    // A backtest is weighted by the others alone.
    const totals = filled(attempts[i].length, 0);
    for (let other = 1; other < attempts.length; other++)
      for (let method = 0; method < totals.length && other != i; method++) totals[method] += errors[other][method];
    const origin = count - i * stride;
    trials.push({ origin, values: blended(attempts[i], totals, values[origin - 1]) });
  }
  return trials;
}

/** Each method's mean error, weighted. For a positive series it is relative, so that a few bursts do not decide. */
function errorsOf(forecasts: Doubles[], series: Series, origin: i32, weight: f64): Doubles {
  const errors = filled(forecasts.length, 0);
  for (let method = 0; method < forecasts.length; method++) {
    const forecast = forecasts[method];
    for (let i = 0; i < forecast.length; i++) {
      const actual = series.values[origin + i];
      const error = abs(forecast[i] - actual);
      if (error > 0) errors[method] += series.isPositive ? error / (abs(forecast[i]) + abs(actual)) : error;
    }
    errors[method] *= weight / forecast.length;
  }
  return errors;
}

/** The weighted mean, after the value before it. It is a running one, so methods that agree give exactly their value. */
function blended(forecasts: Doubles[], errors: Doubles, before: f64): Doubles {
  const least = lowestOf(errors);
  const mean = filled(1 + forecasts[0].length, 0);
  mean[0] = before;
  for (let method = 0, total: f64 = 0; method < forecasts.length; method++) {
    const weight = errors[method] > least ? (least / errors[method]) ** COMBINING.sharpness : 1;
    if (weight < COMBINING.negligible) continue;
    total += weight;
    for (let i = 1; i < mean.length; i++) mean[i] += (weight / total) * (forecasts[method][i - 1] - mean[i]);
  }
  return mean;
}
