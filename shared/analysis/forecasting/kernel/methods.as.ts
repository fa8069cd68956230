// The simple methods that are combined. Each is a seasonal profile with a rule for its level: seasonal naive, seasonal
// averages, damped drift and a damped level (Hyndman and Athanasopoulos, "Forecasting: Principles and Practice").

import { Doubles, doubles, filled, insert, median, SORTED } from "../../kernel/arrays.as";
import { COMBINING } from "../parameters";

/** Evenly spaced values without gaps, and how many of them make a season and the longer cycle. */
export class Series {
  values: Doubles;
  season: i32;
  longSeason: i32;
  isPositive: bool;
}

/** Each method's `length` values from `origin` on, made from those before, a season at least. */
export function forecastsOf(series: Series, origin: i32, length: i32): Doubles[] {
  const season = series.season;
  const longest = origin >= series.longSeason ? series.longSeason : season;
  // A profile starts a season before the origin: that season is for comparing levels.
  const flat = filled(season + length, median(series.values, origin - season, origin));
  const naive = seasonal(series, origin, length, season, 1);
  const ofSeven = seasonal(series, origin, length, season, 7);
  const forecasts = [
    flat.slice<Doubles>(season),
    atLevelOf(series, origin, flat, 1),
    filled(length, median(series.values, max(0, origin - 14 * season), origin)),
    naive.slice<Doubles>(season),
    drifting(series, origin, naive, 1),
    drifting(series, origin, naive, 7),
    atLevelOf(series, origin, ofSeven, 1),
  ];
  const averages = [
    seasonal(series, origin, length, season, 3),
    ofSeven,
    seasonal(series, origin, length, season, 21),
    seasonal(series, origin, length, longest, 2),
    seasonal(series, origin, length, longest, 5),
  ];
  for (let i = 0; i < averages.length; i++) {
    forecasts.push(averages[i].slice<Doubles>(season));
    forecasts.push(atLevelOf(series, origin, averages[i], season));
  }
  return forecasts;
}

/** Of the `count` values before `end`. */
function meanUpTo(values: Doubles, end: i32, count: i32): f64 {
  let total: f64 = 0;
  for (let i = end - count; i < end; i++) total += values[i];
  return total / count;
}

/** At each place of a period, the mean of the middle half of its last few turns. */
function seasonal(series: Series, origin: i32, length: i32, period: i32, turns: i32): Doubles {
  const profile = doubles(series.season + length);
  for (let i = 0; i < min(period, profile.length); i++) {
    let count = 0;
    for (let j = origin - series.season + i - (i < series.season ? 0 : period); j >= 0 && count < turns; j -= period)
      count = insert(series.values[j], count);
    const cut = count == 3 ? 1 : count >> 2;
    profile[i] = meanUpTo(SORTED, count - cut, count - 2 * cut);
  }
  for (let i = period; i < profile.length; i++) profile[i] = profile[i - period];
  return profile;
}

/** The profile, moved to the mean of the last `count` values. The move fades. */
function atLevelOf(series: Series, origin: i32, profile: Doubles, count: i32): Doubles {
  const latest = meanUpTo(series.values, origin, count);
  const usual = meanUpTo(profile, series.season, count);
  // A ratio of very different levels would blow the profile's noise up.
  const scales = series.isPositive && latest < 2 * usual && usual < 2 * latest;
  const fading = count == series.season ? COMBINING.damping ** (1 / f64(count)) : COMBINING.persistence;
  const forecast = profile.slice<Doubles>(series.season);
  for (let i = 0, departure = latest - usual; i < forecast.length; i++) {
    departure *= fading;
    forecast[i] += scales ? (departure * forecast[i]) / usual : departure;
  }
  return forecast;
}

/** The profile, drifting as the series did over so many seasons. */
function drifting(series: Series, origin: i32, profile: Doubles, over: i32): Doubles {
  const season = series.season;
  const back = min(over, origin / season - 1);
  const change = meanUpTo(series.values, origin, season) - meanUpTo(series.values, origin - back * season, season);
  const forecast = profile.slice<Doubles>(season);
  for (let i = 0, rate = change / max(back, 1), total: f64 = 0; i < forecast.length; i++) {
    if (i % season == 0) {
      total += rate;
      rate *= COMBINING.driftDamping;
    }
    forecast[i] = max(series.isPositive ? 0 : -Infinity, forecast[i] + total);
  }
  return forecast;
}
