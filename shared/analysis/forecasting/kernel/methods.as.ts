// The simple methods that are combined. Each is a seasonal profile with a rule for its level: seasonal naive, seasonal
// averages, damped drift and a damped level (Hyndman and Athanasopoulos, "Forecasting: Principles and Practice").
// Arrays hold 64-bit floats. The series is evenly spaced, and has no gaps.

import { Pointer } from "../../../math/kernel/basics.as";

const MOST_SAMPLED = 63;
const SORTED = memory.data(8 * MOST_SAMPLED, 8);

let values: usize = 0;
let season = 0;
let longSeason = 0;
let isPositive = false;
/** A profile, from a season before the origin on: that season is for comparing levels. */
let profile: usize = 0;
/** What is left a value later of a departure of the last value and of the last season, and of a drift a season later. */
let valueFading: f64 = 0;
let seasonFading: f64 = 0;
let driftFading: f64 = 0;
let origin = 0;
let length = 0;
/** Where the next method writes. */
let out: usize = 0;

function at(array: usize, i: i32): f64 {
  return load<f64>(array + (i << 3));
}

function put(array: usize, i: i32, value: f64): void {
  store<f64>(array + (i << 3), value);
}

export function setSeries(series: Pointer, inSeason: i32, inLongSeason: i32, positive: bool, room: Pointer): void {
  values = series;
  season = inSeason;
  longSeason = inLongSeason;
  isPositive = positive;
  profile = room;
}

export function setFading(ofValue: f64, ofSeason: f64, ofDrift: f64): void {
  valueFading = ofValue;
  seasonFading = ofSeason;
  driftFading = ofDrift;
}

/** Writes a row for each method: its `count` values from `from` on, made from those before, a season at least. */
export function forecastFrom(from: i32, count: i32, rows: Pointer): void {
  origin = from;
  length = count;
  out = rows;
  flat(1);
  atLevelOf(1);
  flat(14);
  seasonal(season, 1);
  drifting(1);
  drifting(7);
  seasonal(season, 3);
  atLevelOf(season);
  seasonal(season, 7);
  atLevelOf(season);
  atLevelOf(1);
  seasonal(season, 21);
  atLevelOf(season);
  const longest = origin >= longSeason ? longSeason : season;
  seasonal(longest, 2);
  atLevelOf(season);
  seasonal(longest, 5);
  atLevelOf(season);
}

/** Adds a value to `count` sorted ones. It has no branches, which noise makes slow. */
function insert(value: f64, count: i32): void {
  let greater = f64x2.splat(value);
  for (let i = 0; i < count; i++) {
    const other = v128.load64_splat(SORTED + (i << 3));
    v128.store64_lane(SORTED + (i << 3), f64x2.pmin(other, greater), 0);
    greater = f64x2.pmax(greater, other);
  }
  v128.store64_lane(SORTED + (count << 3), greater, 0);
}

function meanOf(array: usize, from: i32, count: i32): f64 {
  let total: f64 = 0;
  for (let i = from; i < from + count; i++) total += at(array, i);
  return total / count;
}

function asItIs(): void {
  memory.copy(out, profile + (season << 3), length << 3);
  out += length << 3;
}

/** The median of the last few seasons. */
function flat(turns: i32): void {
  const span = min(origin, turns * season);
  const count = min(span, MOST_SAMPLED);
  for (let i = 0; i < count; i++) insert(at(values, origin - span + i32((i + 0.5) * (f64(span) / count))), i);
  const median = meanOf(SORTED, (count - 1) >> 1, 2 - (count & 1));
  for (let i = 0; i < season + length; i++) put(profile, i, median);
  asItIs();
}

/** At each place of a period, the mean of the middle half of its last few turns. */
function seasonal(period: i32, turns: i32): void {
  for (let i = 0; i < min(period, season + length); i++) {
    let count = 0;
    for (let j = origin - season + i - (i < season ? 0 : period); j >= 0 && count < turns; j -= period)
      insert(at(values, j), count++);
    const cut = count == 3 ? 1 : count >> 2;
    put(profile, i, meanOf(SORTED, cut, count - 2 * cut));
  }
  for (let i = period; i < season + length; i++) put(profile, i, at(profile, i - period));
  asItIs();
}

/** The profile, moved to the mean of the last `count` values. The move fades. */
function atLevelOf(count: i32): void {
  const latest = meanOf(values, origin - count, count);
  const usual = meanOf(profile, season - count, count);
  // A ratio of very different levels would blow the profile's noise up.
  const scales = isPositive && latest < 2 * usual && usual < 2 * latest;
  let departure = latest - usual;
  for (let i = 0; i < length; i++) {
    departure *= count == season ? seasonFading : valueFading;
    const own = at(profile, season + i);
    put(out, i, own + (scales ? (departure * own) / usual : departure));
  }
  out += length << 3;
}

/** The profile, drifting as the series did over so many seasons. */
function drifting(over: i32): void {
  const back = min(over, origin / season - 1);
  const change = meanOf(values, origin - season, season) - meanOf(values, origin - (back + 1) * season, season);
  let rate = change / max(back, 1);
  let total: f64 = 0;
  for (let i = 0; i < length; i++) {
    if (i % season == 0) {
      total += rate;
      rate *= driftFading;
    }
    put(out, i, max(isPositive ? 0 : f64.NEGATIVE_INFINITY, at(profile, season + i) + total));
  }
  out += length << 3;
}

/** A forecast's mean error. For a positive series it is relative, as in sMAPE, so that a few bursts do not decide. */
export function errorOf(row: usize, from: i32, count: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < count; i++) {
    const actual = at(values, from + i);
    const error = abs(at(row, i) - actual);
    if (error > 0) total += isPositive ? error / (abs(at(row, i)) + abs(actual)) : error;
  }
  return total / count;
}

/** Moves `mean` by a share of the way to a forecast. So methods that agree give exactly their value. */
export function blend(row: usize, share: f64, count: i32, mean: Pointer): void {
  for (let i = 0; i < count; i++) put(mean, i, at(mean, i) + share * (at(row, i) - at(mean, i)));
}
