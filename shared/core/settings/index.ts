import type * as z from "zod";
import type { fitting } from "./fitting.ts";
import type { keeping } from "./keeping.ts";
import { NOTES, type Notes } from "./kinds.ts";
import type { preparing } from "./preparing.ts";
import type { reading } from "./reading.ts";
import type { running } from "./running.ts";
import type { selecting } from "./selecting.ts";

/** Settings that belong together, by name. A group is one heading in the help and on the reference page. */
export type SettingsGroup = Readonly<Record<string, z.ZodType>>;

type Shared = typeof reading & typeof selecting & typeof preparing & typeof fitting & typeof keeping & typeof running;

/** Checked settings with their defaults filled in: those that all tasks share, and a task's `Own`. */
export type Settings<Own extends SettingsGroup = Shared> = z.output<z.ZodObject<Shared & Own, z.core.$strict>>;
/** The same as a user writes them: every one may be left out. */
export type SettingsInput<Own extends SettingsGroup = Shared> = z.input<z.ZodObject<Shared & Own, z.core.$strict>>;

export interface SettingNotes extends Notes {
  readonly name: string;
  readonly help: string;
  readonly fallback: unknown;
}

export function describeSettings(group: SettingsGroup): SettingNotes[] {
  return Object.entries(group).flatMap(([name, field]) => {
    const notes = NOTES.get(field);
    return notes ? [{ ...notes, name, fallback: field.parse(undefined) }] : [];
  });
}

export function defaultsOf(group: SettingsGroup): Record<string, unknown> {
  return withoutUndefined(Object.fromEntries(describeSettings(group).map(({ name, fallback }) => [name, fallback])));
}

export function withoutUndefined<T extends object>(values: T): T {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as T;
}
