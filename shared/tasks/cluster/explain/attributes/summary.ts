import { groups } from "d3-array";
import type { Survey } from "../../../../read/splits.ts";
import type { ClusterSettings } from "../../settings/index.ts";
import type { ShardMember } from "../members.ts";
import { type ColumnSummary, mergeColumns, summarizeColumn } from "./columns.ts";
import { momentsOf } from "./numbers.ts";
import { boundedTexts, mergeTexts, readTexts, type Texts } from "./texts.ts";

/** What the members of some shards are like, cluster by cluster. Summaries merge, and their size is bounded. */
export interface AttributeSummary {
  readonly columns: readonly ColumnSummary[];
  /** The chunks' own means, under the name of what they measure. */
  readonly levels: readonly ColumnSummary[];
  readonly texts: Texts;
}

/** How the run read its input; a manifest will do. */
export type Reading = Pick<Survey, "roles" | "measures"> & { readonly settings: ClusterSettings };

export async function summarizeAttributes(
  clusters: readonly (readonly ShardMember[])[],
  manifest: Reading,
): Promise<AttributeSummary> {
  const { settings, roles } = manifest;
  const [cells, means] = [new Map<string, string[][]>(), new Map<string, number[][]>()];
  const emptyLists = <T>(): T[][] => clusters.map(() => []);
  const listsOf = <T>(all: Map<string, T[][]>, name: string): T[][] =>
    all.get(name) ?? (all.set(name, emptyLists()).get(name) as T[][]);
  for (const members of clusters) {
    for (const { id, mean, cluster, facts } of members) {
      for (const name in facts.attributes) listsOf(cells, name)[cluster].push(facts.attributes[name]);
      // A record's mean would be over unlike columns, which are all among its attributes anyway.
      if (roles.layout !== "table") listsOf(means, measureOf(id, manifest))[cluster].push(mean);
    }
  }
  const prose = settings.terms && columnNamed(settings.terms, [...cells.keys()]);
  return {
    columns: Array.from(cells, ([name, own]) => summarizeColumn(name, own)),
    levels: Array.from(means, ([name, own]): ColumnSummary => ({ name, moments: own.map(momentsOf), words: 0 })),
    texts: boundedTexts(settings.terms === undefined ? [] : await readTexts(clusters.flat(), prose, settings)),
  };
}

/** Columns may be named in any letter case. */
export function columnNamed(wanted: string, names: readonly string[]): string | undefined {
  return names.includes(wanted) ? wanted : names.find((name) => name.toLowerCase() === wanted.toLowerCase());
}

/** Where each column or each row is a series, the values have no name of their own. */
function measureOf(id: string, { roles, measures, settings }: Reading): string {
  if (roles.layout !== "long") return "value";
  if (measures.length === 0) return roles.value[0];
  return settings.combine ? measures[0] : (measures.find((name) => id.endsWith(`|${name}`)) ?? "value");
}

export function mergeAttributes(a: AttributeSummary, b: AttributeSummary): AttributeSummary {
  const [columns, levels] = (["columns", "levels"] as const).map((kind) =>
    groups([...a[kind], ...b[kind]], ({ name }) => name).map(([, own]) => own.reduce(mergeColumns)),
  );
  return { columns, levels, texts: mergeTexts(a.texts, b.texts) };
}
