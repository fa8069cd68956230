import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { asFlags } from "../../core/wording.ts";
import { LABELLED } from "../formats/measurement.ts";
import { FILE_COLUMN, withAddedColumns } from "../table/added.ts";
import { findColumns } from "../table/columns.ts";
import { partsOf } from "../table/computed.ts";
import { fileStem, folded } from "../table/names.ts";
import { pooled, type Sampled, sampled } from "../table/sample.ts";
import type { Table } from "../table/table.ts";
import { type Binding, bindRoles } from "./binding.ts";
import { factsOf } from "./facts.ts";
import { type Settled, settleRoles } from "./index.ts";
import type { Roles } from "./roles.ts";
import { sampledTimes } from "./time-columns.ts";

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
    names.has(folded(wanted.join(","))) || wanted.every((name) => /\*|^!/.test(name) || names.has(folded(name)));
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

  const { roles: own } = settleRoles(await sampled(table), {
    ...columnSettings(table, settings),
    eachRow: roles.eachRow ?? "sample",
  });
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
 * Settles the roles from the first file and a few of the others, among which a file's name may turn out to be part of
 * the id. Files with a column for each series continue one another, unless they cover the same times.
 */
export async function rolesOfFiles(
  first: Table,
  others: readonly Table[],
  settings: Settings,
  takesEvents: boolean,
): Promise<Settled> {
  if (first.dialect.isLabelled || settings.id) return settleRoles(await sampled(first), settings, takesEvents);
  const hasFile = others.length > 0;
  const samples: Sampled[] = [];
  for (const table of [first, ...others])
    samples.push(await sampled(withAddedColumns(table, { id: hasFile ? [FILE_COLUMN] : [] }), table === first));
  const settled = settleRoles(pooled(samples[0], samples.slice(1)), settings, takesEvents);
  const { roles } = settled;
  const [own, next] = samples;
  if (roles.layout !== "columns" || settings.layout || !next || pooled(own, [next]) === own) return settled;
  const [a, b] = [own, next].map((table) => {
    const columns = findColumns(table, roles.time?.split(",") ?? [], "--time").map((i) => factsOf(table, i));
    return sampledTimes(table, { columns, format: roles.timeFormat }).filter(Number.isFinite).sort();
  });
  const overlap = Math.min(a[a.length - 1], b[b.length - 1]) - Math.max(a[0], b[0]);
  const areApart =
    overlap > (a[a.length - 1] - a[0]) / 2 && fileStem(own.source.file.name) !== fileStem(next.source.file.name);
  return areApart ? { ...settled, roles: { ...roles, layout: "long" } } : settled;
}
