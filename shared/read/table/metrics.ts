import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { listed, nearest, quoted } from "../../core/wording.ts";
import { namesIn } from "../../sql/expression.ts";
import { cellsIn } from "../cells/batch.ts";
import type { Roles } from "../roles/roles.ts";
import { findColumns } from "./columns.ts";
import { partsOf } from "./computed.ts";
import { folded } from "./names.ts";
import { isEmpty, type Table } from "./table.ts";

/** Metrics that are computed from other metrics of the same entity, once their points have been brought together. */
export interface DerivedMetrics {
  /** Which part of a series' id names its metric, counted back from the last as -1. */
  readonly part: number;
  readonly derivations: readonly string[];
  /** The metrics that `--value` picks; all, if absent. */
  readonly kept?: readonly string[];
}

const MOST_NAMES = 10_000;

/** Finds the id column whose cells the deferred derivations name, reading only as far as it takes to meet them all. */
export async function findDerivedMetrics(
  first: Table,
  tables: AsyncIterable<Table>,
  roles: Roles,
  settings: Settings,
): Promise<DerivedMetrics | undefined> {
  const { deferred: derivations, source } = first;
  if (!derivations) return undefined;
  const made = derivations.map((derivation) => folded(partsOf(derivation).name));
  const wanted = new Map<string, string>();
  for (const [i, derivation] of derivations.entries()) {
    const origin = `${source.file.name}: --derive ${quoted(derivation)}`;
    for (const name of await namesIn(partsOf(derivation).sql, origin, settings.timezone)) {
      if (!made.slice(0, i).includes(folded(name))) wanted.set(folded(name), origin);
    }
  }

  const id = roles.value.length === 1 || roles.layout === "rows" ? roles.id : [];
  const met = id.map(() => new Set<string>());
  for await (const table of id.length > 0 ? tables : []) {
    if (isEmpty(table)) continue;
    const positions = findColumns(table, id, "--id");
    for await (const batch of table.batches()) {
      for (const [part, position] of positions.entries()) {
        for (const name of [...new Set(cellsIn(batch, position))].map(folded))
          if (met[part].size < MOST_NAMES || wanted.has(name)) met[part].add(name);
        if (![...wanted.keys()].every((name) => met[part].has(name))) continue;
        const isPicked = settings.value?.some((name) => made.includes(folded(name)));
        return { part: part - id.length, derivations, kept: isPicked ? settings.value : undefined };
      }
    }
  }
  const [name, origin] = [...wanted].find(([each]) => !met.some((names) => names.has(each))) ?? [...wanted][0];
  const columns = first.columns.map((column) => column.name);
  const meant = nearest(name, [...columns, ...met.flatMap((names) => [...names])]);
  const cure =
    meant && meant !== name
      ? `Did you mean ${quoted(meant)}?`
      : `The columns are ${listed(columns.map(quoted))}; metrics must be the cells of one --id column, and text goes in 'single quotes'.`;
  throw new InputError(`${origin}: there is no column or metric ${quoted(name)}. ${cure}`);
}
