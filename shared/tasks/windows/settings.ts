import * as z from "zod";
import { DAY, parseDuration } from "../../core/duration.ts";
import { defaultsOf, type Settings, type SettingsInput, withoutUndefined } from "../../core/settings/index.ts";
import { choice, type Kind, optional, preset, text, whole } from "../../core/settings/kinds.ts";
import { reading } from "../../core/settings/reading.ts";

/** Much longer ones would lead to times that no date can show. */
const LONGEST = 36_500 * DAY;

function lengthFrom(least: number, examples: string): Kind<z.ZodString> {
  return text("LENGTH", `a length of time such as ${examples}, in whole milliseconds and up to 100 years`, (value) => {
    const milliseconds = parseDuration(value);
    return Number.isInteger(milliseconds) && milliseconds >= least && milliseconds <= LONGEST;
  });
}

const duration = lengthFrom(1, "30s, 5m or 1h");
const delay = lengthFrom(0, "0s, 10m or 1d");

const lengths = {
  schema: z.array(duration.schema),
  argument: "A,B",
  expects: 'lengths of time, as 1h,1d or none in a flag, or ["1h", "1d"] or [] in a config',
  fromText: (value: string): string[] => (value === "none" ? [] : value.split(",")),
};

export const windowing = {
  every: preset(duration, "5m", "The length of a window."),
  lateness: preset(delay, "10m", "How far behind the newest event of earlier drops an event may be, and still count."),
  trend: preset(whole(1, 1000), 4, "How many windows before it each window is compared with."),
  rollup: optional(
    lengths,
    "Longer windows to keep in rollups, or none. If not given, those of 1h and 1d that --every divides.",
  ),
  repeatBy: preset(
    choice(["content", "name"]),
    "content",
    "What makes a file a repeat: the same bytes as any earlier file, or as an earlier file of the same name.",
  ),
};

export type WindowSettings = Settings<typeof windowing>;
export type WindowSettingsInput = SettingsInput<typeof windowing>;

/** The settings that a job stored, with defaults for those that it did not. */
export function withDefaults(stored: WindowSettingsInput): WindowSettings {
  return { ...defaultsOf({ ...reading, ...windowing }), ...withoutUndefined(stored) } as WindowSettings;
}
