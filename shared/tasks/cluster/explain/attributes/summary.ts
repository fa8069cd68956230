import { indices } from "../../../../math/statistics.ts";
import { VARIES } from "../../../../read/points/attributes.ts";
import type { Survey } from "../../../../read/splits.ts";
import { type ChunkFacts, samplingKeyOf } from "../../../../series/chunk.ts";
import type { ClusterSettings } from "../../settings/index.ts";
import { type ColumnSummary, ColumnTally, mergeColumns } from "./columns.ts";
import { addNumber } from "./numbers.ts";
import { boundedTexts, mergeTexts, type Texts, wordReader } from "./texts.ts";

/** What the members of some shards are like, cluster by cluster. Summaries merge, and their size is bounded. */
export interface AttributeSummary {
  readonly sizes: readonly number[];
  readonly series: number;
  /** The columns of a table that were clustered on. */
  readonly clustered: readonly string[];
  readonly columns: readonly ColumnSummary[];
  /** The chunks' own means, under the name of what they measure. */
  readonly levels: readonly ColumnSummary[];
  readonly texts: Texts;
}

/** How the run read its input; a manifest will do. */
export interface Reading extends Pick<Survey, "roles" | "measures"> {
  readonly settings: ClusterSettings;
}

/** `labels` has each member's centroid, from 0 to k - 1. */
export async function summarizeAttributes(
  members: readonly ChunkFacts[],
  labels: ArrayLike<number>,
  { k, series }: { readonly k: number; readonly series: number },
  reading: Reading,
): Promise<AttributeSummary> {
  const [{ settings }, isTable, sizes] = [reading, reading.roles.layout === "table", indices(k).fill(0)];
  const [tallies, levels] = [new Map<string, ColumnTally>(), new Map<string, ColumnTally>()];
  const tallyOf = (all: Map<string, ColumnTally>, name: string): ColumnTally => {
    if (!all.has(name)) all.set(name, new ColumnTally(k));
    return all.get(name) as ColumnTally;
  };
  for (let row = 0; row < members.length; row++) {
    const { id, mean, attributes } = members[row];
    sizes[labels[row]]++;
    for (const name in attributes) tallyOf(tallies, name).add(attributes[name], labels[row]);
    // A record's mean would be over unlike columns, which are all among its attributes anyway.
    if (!isTable) addNumber(tallyOf(levels, measureOf(id, reading)).moments[labels[row]], mean);
  }
  return {
    sizes,
    series,
    clustered: isTable ? reading.measures : [],
    columns: Array.from(tallies, ([name, tally]) => tally.summary(name)),
    levels: Array.from(levels, ([name, tally]) => tally.summary(name)),
    texts:
      settings.terms === undefined
        ? boundedTexts([])
        : await readTexts(members, labels, columnNamed(settings.terms, [...tallies.keys()]), settings),
  };
}

/** Columns may be named in any letter case. */
export function columnNamed(wanted: string, names: readonly string[]): string | undefined {
  return names.includes(wanted) ? wanted : names.find((name) => name.toLowerCase() === wanted.toLowerCase());
}

async function readTexts(
  members: readonly ChunkFacts[],
  labels: ArrayLike<number>,
  column: string | undefined,
  settings: ClusterSettings,
): Promise<Texts> {
  const wordsOf = await wordReader(settings);
  return boundedTexts(
    members.map((member, row) => {
      const text = column !== undefined && Object.hasOwn(member.attributes, column) ? member.attributes[column] : "";
      return [labels[row], samplingKeyOf(member, settings.seed), text === VARIES ? "" : wordsOf(text)];
    }),
  );
}

/** Where each column or each row is a series, the values have no name of their own. */
function measureOf(id: string, { roles, measures, settings }: Reading): string {
  if (roles.layout !== "long") return "value";
  if (measures.length === 0) return roles.value[0];
  return settings.combine ? measures[0] : (measures.find((name) => id.endsWith(`|${name}`)) ?? "value");
}

export function mergeAttributes(a: AttributeSummary, b: AttributeSummary): AttributeSummary {
  return {
    sizes: a.sizes.map((size, cluster) => size + b.sizes[cluster]),
    series: a.series + b.series,
    clustered: a.clustered,
    columns: mergeByName(a.columns, b.columns),
    levels: mergeByName(a.levels, b.levels),
    texts: mergeTexts(a.texts, b.texts),
  };
}

function mergeByName(a: readonly ColumnSummary[], b: readonly ColumnSummary[]): ColumnSummary[] {
  const merged = new Map(a.map((column) => [column.name, column]));
  for (const column of b) {
    const known = merged.get(column.name);
    merged.set(column.name, known ? mergeColumns(known, column) : column);
  }
  return [...merged.values()];
}
