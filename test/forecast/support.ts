import * as library from "../../cli/library.ts";
import * as forecaster from "../../shared/analysis/forecasting/forecaster.ts";
import { clockOf } from "../../shared/analysis/normal/clock.ts";
import { Scratch } from "../../shared/analysis/scratch.ts";
import { Zone } from "../../shared/core/zone.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { HOUR, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

export const DAY = 24 * HOUR;

/** `valueAt` takes the days since a Monday, and gives NaN for no point. */
export function pointsOf(days, valueAt, { step = HOUR, noise = 0, seed = 1, from = 0 } = {}) {
  const random = seededRandom(seed, "forecast");
  const all = range(Math.round(((days - from) * DAY) / step))
    .map((i) => from + (i * step) / DAY)
    .map((day) => [Math.round(START + day * DAY), valueAt(day) + noise * gaussian(random)])
    .filter(([, value]) => !Number.isNaN(value));
  return { times: Float64Array.from(all, ([time]) => time), values: Float64Array.from(all, ([, value]) => value) };
}

export const daily = (day) => 50 + 20 * Math.sin(2 * Math.PI * day);
export const office = (day) => (day % 7 < 5 && day % 1 > 0.33 && day % 1 < 0.75 ? 70 : 10);

/** The forecast of the next `ahead` days, and its greatest distance from the `truth`. */
export function forecastOf(days, ahead, valueAt, { truth = valueAt, ...options } = {}) {
  const { step = HOUR, level = 0.95 } = options;
  const next = pointsOf(days + ahead, truth, { step, from: days });
  const request = { times: next.times, step, level, clockOf: (times) => clockOf(times, Zone.named("UTC")) };
  const forecast = forecaster.forecastOf(pointsOf(days, valueAt, options), request, new Scratch());
  return { ...forecast, worst: Math.max(...next.values.map((value, i) => Math.abs(value - forecast.values[i]))) };
}

/** A long CSV from `{ id: points }`, or from `{ id: [points, points] }` for several value columns. */
export function csvOf(fleet, header = "host,time,value") {
  const rows = Object.entries(fleet).flatMap(([id, own]) => {
    const tracks = [own].flat();
    return [...tracks[0].times].map((time, i) => [
      id,
      new Date(time).toISOString(),
      ...tracks.map(({ values }) => values[i].toFixed(3)),
    ]);
  });
  return `${[header, ...rows].join("\n")}\n`;
}

/** Runs the task, and gives its result with `capacity` by series, and a function for one series' forecasts. */
export async function forecast(text, options = {}, space = workspace()) {
  const result = await library.forecast(space.file("input.csv", text), { store: space.store, workers: 1, ...options });
  const rows = await space.query('SELECT *, epoch_ms("time") AS ms FROM latest_forecasts ORDER BY series_id, "time"');
  const capacity = await space.query("SELECT *, epoch_ms(reaches_limit_at) AS ms FROM latest_capacity");
  return {
    space,
    result,
    capacity: Object.fromEntries(capacity.map((row) => [row.series_id, row])),
    rowsOf: (id) => rows.filter((row) => row.series_id === id),
  };
}
