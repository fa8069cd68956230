import { isDeepStrictEqual } from "node:util";
import { DAY, formatDuration, HOUR, parseDuration, WEEK } from "../../../core/duration.ts";
import { InputError } from "../../../core/errors.ts";
import { withoutUndefined } from "../../../core/settings/index.ts";
import { reading } from "../../../core/settings/reading.ts";
import { asFlags, flagOf } from "../../../core/wording.ts";
import { Zone } from "../../../core/zone.ts";
import type { CheckedRequest } from "../../../engine/stage.ts";
import { Calendar } from "../../../series/calendar.ts";
import { type WindowSettings, type WindowSettingsInput, windowing, withDefaults } from "../settings.ts";
import type { PastRules } from "../statistics/past.ts";
import type { JobState } from "./state.ts";

const USUAL_ROLLUPS = ["1h", "1d"];

/** The settings that give stored windows their meaning, each with what two values must share to be the same. */
const FIXED: { readonly [Name in keyof WindowSettings]?: (settings: WindowSettings) => unknown } = {
  every: ({ every }) => parseDuration(every),
  rollup: ({ rollup }) => rollup?.map(parseDuration).sort(),
  trend: ({ trend }) => trend,
  timezone: ({ timezone }) => timezone.toLowerCase(),
  layout: ({ layout }) => layout,
  id: ({ id }) => id?.map((name) => name.toLowerCase()).sort(),
  value: ({ value }) => value?.map((name) => name.toLowerCase()).sort(),
};

/** A drop's settings: those given, over those of the job's last drop. */
export function settingsFor({ job, settings: given, checked }: CheckedRequest, state?: JobState): WindowSettings {
  if (!state) return withRollups(checked as WindowSettings);
  const { id, value, ...roles } = state.roles;
  const named = { value: [...value], id: id.length > 0 ? [...id] : undefined };
  const before = withDefaults({ ...state.settings, ...roles, ...named });
  // The roles have the columns' full names, and the settings have them as they were first given.
  const first = withDefaults(state.settings);
  const settings = { ...checked, ...lastingSettings(before), ...withoutUndefined(given) } as WindowSettings;
  for (const [name, essence] of Object.entries(FIXED)) {
    if ([before, first].some((some) => isDeepStrictEqual(essence(settings), essence(some)))) continue;
    const [was, is] = [before, settings].map((some) => asFlags({ [name]: some[name as keyof WindowSettings] }));
    throw new InputError(
      `The windows of job ${job} were made with ${was || `no ${flagOf(name)}`}, and cannot go on with ${is || "none"}. Leave ${flagOf(name)} out, or start another --job.`,
    );
  }
  return { ...settings, id: first.id ?? before.id, value: before.value, rollup: before.rollup };
}

/** Whether each period of this length is made of whole windows. Weeks are counted from a Monday, not from 1970. */
function isMadeOf(length: number, every: number): boolean {
  const startsAlike = length % WEEK !== 0 || every % WEEK === 0 || (4 * DAY) % every === 0;
  return length > every && length % every === 0 && startsAlike;
}

function withRollups(settings: WindowSettings): WindowSettings {
  const every = parseDuration(settings.every);
  const rollup = settings.rollup ?? USUAL_ROLLUPS.filter((length) => isMadeOf(parseDuration(length), every));
  const misfit = rollup.find((length) => !isMadeOf(parseDuration(length), every));
  if (misfit) {
    throw new InputError(
      `--rollup ${misfit} cannot be made of windows of ${settings.every}. Give a multiple of --every, such as ${formatDuration(10 * every)}.`,
    );
  }
  const odd = [settings.every, ...rollup].find((text) => HOUR % parseDuration(text) && parseDuration(text) % HOUR);
  if (odd && settings.timezone !== "UTC") {
    throw new InputError(
      `Windows of ${odd} would overlap when the clocks change. With --timezone, give whole hours or a length that divides an hour.`,
    );
  }
  const byLength = new Map(rollup.map((text) => [parseDuration(text), text]));
  return { ...settings, rollup: [...byLength].sort(([a], [b]) => a - b).map(([, text]) => text) };
}

/** What the next drop inherits. */
export function lastingSettings(settings: WindowSettings): WindowSettingsInput {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => name in reading || name in windowing));
}

export interface Rules extends PastRules {
  readonly rollup: readonly string[];
  /** That of the windows, and then one for each roll-up. */
  readonly calendars: readonly Calendar[];
}

export function rulesOf({ every, rollup = [], trend, timezone }: WindowSettings): Rules {
  const zone = Zone.named(timezone);
  const calendars = [every, ...rollup].map((length) => new Calendar(parseDuration(length), zone));
  return { trend, zone, every: parseDuration(every), rollup, calendars };
}
