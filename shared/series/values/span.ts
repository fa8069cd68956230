import { parseDuration } from "../../core/duration.ts";
import { InputError } from "../../core/errors.ts";
import { addMonths, monthsIn } from "../../core/months.ts";
import type { Settings } from "../../core/settings/index.ts";
import { parseIsoTime } from "../../core/settings/selecting.ts";
import { asFlags } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { firstAtLeast } from "../../math/statistics.ts";
import { type Points, type Series, slicePoints } from "../chunk.ts";
import { dropIsolatedTimes } from "../isolated-times.ts";

function instantOf(written: string | undefined, { timezone }: Settings): number | undefined {
  const parsed = written === undefined ? undefined : parseIsoTime(written);
  return parsed && (parsed.hasOffset ? parsed.time : Zone.named(timezone).fromWall(parsed.time));
}

/** Those of `--since`, `--until` and `--last` that are given. */
export function spanFlags({ since, until, last }: Settings): string {
  return asFlags({ since, until, last });
}

export function checkSpan(settings: Settings, dated: boolean): void {
  const flags = spanFlags(settings);
  if (flags && !dated) throw new InputError(`${flags} needs times, and the input has none. Leave it out.`);
  if (Number(instantOf(settings.since, settings)) >= Number(instantOf(settings.until, settings)))
    throw new InputError(`${flags} leaves no time at all. Give an --until that is later than --since.`);
}

/** The time that `--last` counts back from: the newest before `--until`, but for strays from a wrong clock. */
export function newestTime(series: readonly Series[], settings: Settings): number {
  const until = instantOf(settings.until, settings) ?? Number.POSITIVE_INFINITY;
  let newest = Number.NEGATIVE_INFINITY;
  for (const track of settings.last === undefined ? [] : series.flatMap(({ tracks }) => tracks)) {
    const { times } = dropIsolatedTimes(track).kept;
    newest = Math.max(newest, times[firstAtLeast(times, until) - 1] ?? newest);
  }
  return newest;
}

/** Gives the part of a track that the settings keep; nothing if they keep everything. */
export function spanSelector(settings: Settings, newest: number): ((track: Points) => Points) | undefined {
  if (!spanFlags(settings)) return undefined;
  const since = instantOf(settings.since, settings) ?? Number.NEGATIVE_INFINITY;
  const until = instantOf(settings.until, settings) ?? Number.POSITIVE_INFINITY;
  const [zone, months] = [Zone.named(settings.timezone), monthsIn(parseDuration(settings.last ?? ""))];
  let after = Number.NEGATIVE_INFINITY;
  if (settings.last !== undefined && Number.isFinite(newest))
    after = months ? zone.fromWall(addMonths(zone.toWall(newest), -months)) : newest - parseDuration(settings.last);
  // Times are whole microseconds.
  const first = Math.max(since, after + 0.0005);
  return (track) => slicePoints(track, firstAtLeast(track.times, first), firstAtLeast(track.times, until));
}
