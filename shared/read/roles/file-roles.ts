import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { asFlags } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { spreadTimeReader } from "../cells/times.ts";
import { LABELLED } from "../formats/measurement.ts";
import { partsOf } from "../table/computed.ts";
import { fileStem, folded } from "../table/names.ts";
import type { Table } from "../table/table.ts";
import { type Binding, bindRoles } from "./binding.ts";
import { settleRoles } from "./index.ts";
import type { Roles } from "./roles.ts";
import { sampled } from "./sample.ts";

/** The settings as they apply to columns: a `--value` that names a derived metric picks series, later on. */
export function columnSettings({ deferred = [] }: Table, settings: Settings): Settings {
  const derived = deferred.map((derivation) => folded(partsOf(derivation).name));
  return settings.value?.some((name) => derived.includes(folded(name))) ? { ...settings, value: undefined } : settings;
}

/**
 * Binds a run's roles to one of its files. A file that lacks their columns, as one from another source does, is read
 * by roles of its own, provided that they make the same kind of series.
 */
export async function bindFile(
  table: Table,
  roles: Roles,
  settings: Settings,
): Promise<{ roles: Roles; binding: Binding }> {
  const names = new Set(table.columns.map(({ name }) => folded(name)));
  const has = (wanted: readonly string[]): boolean =>
    names.has(folded(wanted.join(","))) || wanted.every((name) => name.includes("*") || names.has(folded(name)));
  const isAlike =
    has(roles.id) &&
    has(roles.time?.split(",") ?? []) &&
    has(roles.value) &&
    !(table.dialect.isLabelled && (table.dialect.timeColumns === undefined) === (roles.layout === "rows")) &&
    !(table.dialect.isLabelled && roles.id.length === 0);
  // Under another name, a plain file's values may well be another quantity.
  const isComparable = has(roles.value) || table.dialect.isLabelled || roles.id.includes(LABELLED.labels);
  const hasTimes = roles.time !== undefined || (table.dialect.isLabelled && roles.id.includes(LABELLED.labels));
  if (isAlike || !isComparable || !hasTimes || settings.combine)
    return { roles, binding: bindRoles(table, roles, settings) };

  const own = settleRoles(await sampled(table), columnSettings(table, settings));
  const binding = bindRoles(table, own, settings);
  if (!binding.dated) {
    throw new InputError(
      `${table.source.file.name} has no times, and the other files do. Give it a run of its own, or move it away.`,
    );
  }
  table.source.remarks.add(
    `Its columns differ from the first file's, and were read as ${asFlags(own)}.`,
    table.source.file.name,
  );
  return { roles: own, binding };
}

/**
 * Files with the same columns continue one another's series, unless they cover the same times. Then each is about
 * another thing, and its name has to be part of the id.
 */
export async function acrossFiles(
  roles: Roles,
  first: Table,
  others: AsyncIterable<Table>,
  settings: Settings,
): Promise<Roles> {
  if (roles.layout !== "columns" || settings.layout) return roles;
  const namesOf = ({ columns }: Table): string =>
    columns
      .map(({ name }) => folded(name))
      .sort()
      .join();
  const stemOf = ({ source }: Table): string => fileStem(source.file.name);
  for await (const next of others) {
    if (namesOf(next) !== namesOf(first) || stemOf(next) === stemOf(first)) break;
    const [own, other] = [await firstTimes(first, roles, settings), await firstTimes(next, roles, settings)];
    const overlap = Math.min(own[own.length - 1], other[other.length - 1]) - Math.max(own[0], other[0]);
    return overlap > (own[own.length - 1] - own[0]) / 2 ? { ...roles, layout: "long" } : roles;
  }
  return roles;
}

/** In rising order. */
async function firstTimes(table: Table, roles: Roles, settings: Settings): Promise<Float64Array> {
  const { time } = bindRoles(table, roles, settings);
  for await (const batch of table.batches()) {
    if ("column" in time)
      return spreadTimeReader(time, Zone.named(settings.timezone))(batch).filter(Number.isFinite).sort();
  }
  return new Float64Array(0);
}
