import { type Settings, withoutUndefined } from "../../core/settings/index.ts";
import type { History } from "./state.ts";

/** Guessed if not given, and then kept with the history. */
const ROLES = ["layout", "id", "time", "value"] as const;
/** The other settings that decide which points a file gives. All the rest apply to the kept points, run by run. */
const PARSING = [
  "timezone",
  "timeFormat",
  "decimal",
  "encoding",
  "header",
  "sheet",
  "missing",
  "join",
  "on",
  "derive",
  "where",
  "combine",
] as const;

export function readingOf(settings: Settings): Partial<Settings> {
  return withoutUndefined(Object.fromEntries([...ROLES, ...PARSING].map((name) => [name, settings[name]])));
}

/** The settings by which a run would read files otherwise than the history's were. */
export function changesIn(settings: Settings, { reading, survey }: History): (keyof Settings)[] {
  const differs = (name: keyof Settings, from: Partial<Record<keyof Settings, unknown>>): boolean =>
    String(settings[name] ?? false) !== String(from[name] ?? false);
  return [
    ...ROLES.filter((name) => settings[name] !== undefined && differs(name, reading) && differs(name, survey.roles)),
    ...PARSING.filter((name) => differs(name, reading)),
  ];
}
