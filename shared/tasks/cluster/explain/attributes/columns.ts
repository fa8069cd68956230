import { sum } from "d3-array";
import { LIMITS } from "../../../../core/limits.ts";
import { isMissing, parseNumber } from "../../../../read/cells/numbers.ts";
import { addCounts, type Count } from "../counts.ts";
import { mergeMoments, momentsOf, type RunningMoments } from "./numbers.ts";

/** A column with more different values, or longer ones, names or describes its rows and does not group them. */
export const MOST_VALUES = { texts: 20_000, numbers: 50, characters: 200 } as const;

/** For each cluster, the values that its members have. None once past `MOST_VALUES`. */
type Counts = readonly (readonly Count<string>[])[] | undefined;

/** One attribute over some of the members. Which kind of column it is shows only when all shards are merged. */
export interface ColumnSummary {
  readonly name: string;
  /** Of the cells that are numbers, for each cluster. */
  readonly moments: readonly RunningMoments[];
  /** Cells that are neither numbers nor marks for a missing one. */
  readonly words: number;
  readonly numbers?: Counts;
  readonly texts?: Counts;
}

function bounded(counts: Counts, most: number): Counts {
  const values = new Set<string>();
  const isTooMuch = ({ 0: value }: Count<string>): boolean =>
    values.add(value).size > most || value.length > MOST_VALUES.characters;
  return counts?.some((own) => own.some(isTooMuch)) ? undefined : counts?.map(addCounts);
}

/** Codes such as 007 are text. */
const PADDED = /^0\d/;

/** From each cluster's cells. */
export function summarizeColumn(name: string, byCluster: readonly (readonly string[])[]): ColumnSummary {
  const tallies = byCluster.map((cells) => {
    const values: number[] = [];
    const tally = { values, words: 0, numbers: new Map<string, number>(), texts: new Map<string, number>() };
    for (const cell of cells.filter(Boolean)) {
      const value = PADDED.test(cell) ? Number.NaN : parseNumber(cell);
      const kind = Math.abs(value) <= LIMITS.value ? "numbers" : "texts";
      if (kind === "numbers") values.push(value);
      else if (!isMissing(cell)) tally.words++;
      // One value past the limit is enough to tell.
      if (tally[kind].size <= MOST_VALUES[kind]) tally[kind].set(cell, (tally[kind].get(cell) ?? 0) + 1);
    }
    return tally;
  });
  const [numbers, texts] = (["numbers", "texts"] as const).map((kind) => {
    const counts = tallies.map((tally) => [...tally[kind]]);
    return bounded(counts, MOST_VALUES[kind]);
  });
  const moments = tallies.map(({ values }) => momentsOf(values));
  return { name, moments, words: sum(tallies, ({ words }) => words), numbers, texts };
}

const together = (a: Counts, b: Counts): Counts => b && a?.map((own, cluster) => own.concat(b[cluster]));

export function mergeColumns(a: ColumnSummary, b: ColumnSummary): ColumnSummary {
  return {
    name: a.name,
    moments: a.moments.map((own, cluster) => mergeMoments(own, b.moments[cluster])),
    words: a.words + b.words,
    numbers: bounded(together(a.numbers, b.numbers), MOST_VALUES.numbers),
    texts: bounded(together(a.texts, b.texts), MOST_VALUES.texts),
  };
}

export const isNumeric = ({ moments, words }: ColumnSummary): boolean => sum(moments, ({ count }) => count) > words;

export interface Label {
  readonly attribute: string;
  readonly value: string;
  readonly count: number;
  /** Members of all clusters that have the value. */
  readonly overall: number;
}

/** For each cluster, the column's values from the most common down. Numbers count where there are few, as in a rating. */
export function labelsOf(column: ColumnSummary): Label[][] {
  const { name, moments, numbers, texts } = column;
  const counts = (isNumeric(column) ? numbers : texts) && (together(numbers, texts) ?? numbers ?? texts);
  const overall = new Map(addCounts(counts?.flat() ?? []));
  return moments.map((_, cluster) =>
    (counts?.[cluster] ?? [])
      .map(([value, count]) => ({ attribute: name, value, count, overall: overall.get(value) ?? count }))
      .sort((a, b) => b.count - a.count || (a.value < b.value ? -1 : 1)),
  );
}
