// What runs out, in words. `run` lists it too.

import { RUNNING_OUT } from "../../analysis/forecasting/parameters.ts";
import { type Exhaustion, limitOf, runsOut } from "../../analysis/forecasting/running-out.ts";
import type { Normal } from "../../analysis/normal/normal.ts";
import type { Scratch } from "../../analysis/scratch.ts";
import { DAY, HOUR, MONTH, YEAR } from "../../core/duration.ts";
import { MONTHS } from "../../core/months.ts";
import { nameSeries } from "../../core/series-names.ts";
import { measureOf, nameAmount } from "../../core/units.ts";
import { isoTime, Zone } from "../../core/zone.ts";
import type { Manifest } from "../../engine/input/plan.ts";
import type { Named, RunningOut } from "./result.ts";

type Measured = Pick<Named, "id" | "metric">;

export const MOST_LISTED = 20;

export const soonestOf = <T extends RunningOut>(all: readonly T[]): T[] =>
  all.toSorted((a, b) => Date.parse(a.at) - Date.parse(b.at) || (a.id < b.id ? -1 : 1)).slice(0, MOST_LISTED);

/** For `run`, from the model that it has fitted anyway: whether a series soon reaches the limit that its name implies. */
export function runsOutSoon(series: Measured, normal: Normal, manifest: Manifest, scratch: Scratch): RunningOut[] {
  if (normal.clock.span < RUNNING_OUT.leastPast) return [];
  const name = series.metric || series.id;
  const limit = limitOf(name, measureOf(name, manifest.settings).unit, normal.values);
  const end = limit && runsOut(normal, limit, RUNNING_OUT.soon, scratch);
  return end ? [runningOutOf(series, end, manifest)] : [];
}

/** "5 January", with the time if it is near and the year if it is far. */
function nameDate(time: number, lead: number, timezone: string): string {
  const date = new Date(Zone.named(timezone).toWall(time));
  const day = `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  if (lead < 2 * DAY) return `${day} ${date.toISOString().slice(11, 16)}`;
  return lead > YEAR / 2 ? `${day} ${date.getUTCFullYear()}` : day;
}

export function runningOutOf({ id, metric }: Measured, when: Exhaustion, { settings, roles }: Manifest): RunningOut {
  const { at, earliest, latest, end, since, change, limit } = when;
  const [{ unit }, { timezone }] = [measureOf(metric || id, settings), settings];
  const [period, named] =
    end - since < DAY ? [HOUR, "an hour"] : end - since < YEAR / 2 ? [DAY, "a day"] : [MONTH, "a month"];
  const rate = `${nameAmount(Math.abs(change) * period, unit)} ${change < 0 ? "less" : "more"} ${named}, `;
  const isSpace = /^(%|[kKMGT]?B)$/.test(unit) && (limit === 0 || (limit === 100 && unit === "%"));
  const state = isSpace ? "full" : `${at > end ? "at" : "at or past"} ${nameAmount(limit, unit, 3)}`;
  const [likeliest, first, last] = [at, earliest, latest ?? at].map((time) => nameDate(time, at - end, timezone));
  const range = latest === null ? ` (${first} at the earliest)` : first === last ? "" : ` (${first} to ${last})`;
  const description = `${change === 0 ? "" : rate}${state} ${at > end ? `about ${likeliest}${range}` : "now"}`;
  const times = { at: isoTime(at), earliest: isoTime(earliest), latest: latest === null ? null : isoTime(latest) };
  return { id, metric, name: nameSeries(id, metric, roles.id), ...times, description };
}
