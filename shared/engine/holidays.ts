// Public holidays, from date-holidays. It takes longer to load than a small run, so only a job that has a region does.

import type Holidays from "date-holidays";
import type { Span } from "../analysis/workloads/labels.ts";
import { DAY } from "../core/duration.ts";
import { DamageError, InputError } from "../core/errors.ts";
import { listed, quoted } from "../core/wording.ts";
import { Zone } from "../core/zone.ts";
import { ignoring } from "../stores/ignoring.ts";
import type { ModelStore } from "../stores/stores.ts";
import { newestRecords } from "../tables/records.ts";

async function calendarOf(region: string): Promise<Holidays> {
  const { default: Calendar } = await import("date-holidays");
  const [country, state] = region.split("-");
  const all = new Calendar();
  const refuse = (cure: string): InputError => new InputError(`--holidays knows no region ${quoted(region)}. ${cure}`);
  if (!Object.hasOwn(all.getCountries(), country)) throw refuse("Give a country's ISO 3166 code, such as US or GB.");
  const states = Object.keys(all.getStates(country) ?? {});
  if (state !== undefined && !states.includes(state))
    throw refuse(`Give ${listed([country, ...states.map((one) => `${country}-${one}`)], 20)}.`);
  return new Calendar(country, state, { types: ["public"] });
}

/** The region that is given, or else that of the job's last run. */
export async function holidayRegion(
  given: string | undefined,
  job: string,
  models: ModelStore,
): Promise<string | undefined> {
  if (given === "none") return undefined;
  if (given !== undefined) {
    await calendarOf(given.toUpperCase());
    return given.toUpperCase();
  }
  const [last] = (await newestRecords<{ holidays?: string }>(models, job, 1).catch(ignoring(DamageError))) ?? [];
  return last?.result.holidays;
}

/** Those in and around a span. In UTC, which is also the default, a holiday covers its day in the region as well. */
export async function holidaysIn(region: string, { start, end }: Span, timezone: string): Promise<Span[]> {
  const [calendar, zone] = [await calendarOf(region), Zone.named(timezone)];
  const spans: Span[] = [];
  for (let year = new Date(start).getUTCFullYear() - 1; year <= new Date(end + DAY).getUTCFullYear(); year++) {
    for (const holiday of calendar.getHolidays(year)) {
      const [from, to] = [holiday.start.getTime(), holiday.end.getTime()];
      const wall = Date.parse(`${holiday.date.slice(0, 19).replace(" ", "T")}Z`);
      spans.push(
        timezone === "UTC"
          ? { start: Math.min(wall, from), end: Math.max(wall + to - from, to) - 1 }
          : { start: zone.fromWall(wall), end: zone.fromWall(wall + to - from) - 1 },
      );
    }
  }
  return spans;
}
