import { describeSettings, GROUPS, type Group, type Settings } from "../shared/job/settings/index.ts";
import { flagOf } from "../shared/job/wording.ts";
import type { CommandDefinition, Invocation } from "./command.ts";

export interface Borrowed {
  readonly flags: NonNullable<CommandDefinition["flags"]>;
  /** Moves those flags into the settings. */
  apply(invocation: Invocation): Invocation;
}

/** Single settings from groups that a command does not take, each with its meaning for that command. */
export function borrow(helps: Partial<Record<keyof Settings, string>>): Borrowed {
  const notes = Object.keys(GROUPS).flatMap((group) => describeSettings(group as Group));
  const taken = Object.entries(helps).flatMap(([name, help]) =>
    notes.filter((setting) => setting.name === name).map((setting) => ({ ...setting, help })),
  );
  return {
    flags: taken.map(({ name, argument, help }) => [`${flagOf(name)} <${argument?.replace("|A..B", "")}>`, help]),
    apply(invocation) {
      const given = taken.flatMap(({ name, fromText = String }) => {
        const text = invocation.flags[name];
        return typeof text === "string" ? [[name, fromText(text)]] : [];
      });
      return { ...invocation, settings: { ...invocation.settings, ...Object.fromEntries(given) } };
    },
  };
}
