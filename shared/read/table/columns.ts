import { group } from "d3-array";
import { InputError } from "../../core/errors.ts";
import { listed, nearest, quoted } from "../../core/wording.ts";
import { folded } from "./names.ts";
import type { Table } from "./table.ts";

function patternOf(name: string): RegExp {
  const pieces = folded(name).split(/\*+/);
  return new RegExp(`^${pieces.map((piece) => piece.replace(/[^\w ]/g, "\\$&")).join(".*")}$`, "s");
}

/**
 * The positions of the columns that a flag names, in any letter case; of a nested field, its last part will do. A `*`
 * matches among the columns that `eligible` admits, and `!name` leaves one out.
 */
export function findColumns(
  { columns, source }: Table,
  wanted: readonly string[],
  flag: string,
  eligible: (position: number) => boolean = () => false,
): number[] {
  if (wanted.length === 0) return [];
  const names = columns.map(({ name }) => name);
  const [exactly, loosely] = [group(names.keys(), (i) => names[i]), group(names.keys(), (i) => folded(names[i]))];
  const nested = (name: string): number[] | undefined => {
    const found = names.flatMap((each, i) => (folded(each).endsWith(`.${folded(name)}`) ? [i] : []));
    return found.length === 1 ? found : undefined;
  };
  const named = (name: string): number[] | undefined => exactly.get(name) ?? loosely.get(folded(name)) ?? nested(name);
  // A flag's list is split at commas, and so is a name that has one.
  const whole = wanted.length > 1 ? named(wanted.join(",")) : undefined;
  const positions = (name: string): number[] => {
    const pattern = name.includes("*") ? patternOf(name) : undefined;
    const found =
      named(name) ??
      (pattern ? names.flatMap((each, i) => (eligible(i) && pattern.test(folded(each)) ? [i] : [])) : []);
    if (found.length > 0) return found;
    const meant = pattern ? undefined : nearest(name, names);
    const cure = meant ? `Did you mean ${quoted(meant)}?` : `Choose from ${listed(names.map(quoted))}.`;
    throw new InputError(`${source.file.name} has no column ${quoted(name)} for ${flag}. ${cure}`);
  };
  const exclusions = wanted.filter((name) => name.startsWith("!") && !named(name));
  const excluded = new Set(exclusions.flatMap((name) => named(name.slice(1)) ?? []));
  const found = whole ?? wanted.filter((name) => !exclusions.includes(name)).flatMap(positions);
  return [...new Set(found)].filter((position) => !excluded.has(position));
}

export function hasColumn({ columns }: Table, wanted: string): boolean {
  return columns.some(({ name }) => folded(name) === folded(wanted) || folded(name).endsWith(`.${folded(wanted)}`));
}
