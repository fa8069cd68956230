import * as z from "zod";
import { InputError } from "../errors.ts";
import { flagOf, nearest, quoted, shortened } from "../wording.ts";
import { clustering } from "./clustering.ts";
import { explaining } from "./explaining.ts";
import { NOTES, type Notes } from "./kinds.ts";
import { predicting } from "./predicting.ts";
import { preparing } from "./preparing.ts";
import { reading } from "./reading.ts";
import { relating } from "./relating.ts";
import { running } from "./running.ts";
import { windowing } from "./windowing.ts";

export const GROUPS = { reading, preparing, clustering, explaining, predicting, windowing, relating, running };
export type Group = keyof typeof GROUPS;

const schema = z.strictObject({
  ...reading,
  ...preparing,
  ...clustering,
  ...explaining,
  ...predicting,
  ...windowing,
  ...relating,
  ...running,
});

/** Settings as a user writes them: every one may be left out. */
export type SettingsInput = z.input<typeof schema>;
/** Checked settings, with the defaults filled in. */
export type Settings = z.output<typeof schema>;

export interface SettingNotes extends Notes {
  readonly name: string;
  readonly help: string;
  readonly fallback: unknown;
}

export function describeSettings(group: Group): SettingNotes[] {
  return Object.entries<z.ZodType>(GROUPS[group]).flatMap(([name, field]) => {
    const notes = NOTES.get(field);
    return notes ? [{ ...notes, name, fallback: field.parse(undefined) }] : [];
  });
}

export function parseSettings(input: unknown): Settings {
  const result = schema.safeParse(input, { jitless: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue.code === "unrecognized_keys") {
    const meant = nearest(issue.keys[0], Object.keys(schema.shape));
    const cure = meant ? `Did you mean "${meant}"?` : "seriesflock run --help lists the settings.";
    throw new InputError(`There is no setting ${quoted(issue.keys[0])}. ${cure}`);
  }
  if (issue.path.length === 0) throw new InputError('Settings must be an object, such as {"k": 8}.');
  const name = issue.path[0] as keyof Settings;
  const given = shortened(String(JSON.stringify((input as Settings)[name])), 80);
  throw new InputError(`${flagOf(name)} cannot be ${given}: give ${NOTES.get(schema.shape[name])?.expects}.`);
}
