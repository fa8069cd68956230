import { LIMITS } from "../../../../core/limits.ts";
import { indices, sum } from "../../../../math/statistics.ts";
import { isMissing, parseNumber } from "../../../../read/cells/numbers.ts";
import { addNumber, mergeMoments, noMoments, type RunningMoments } from "./numbers.ts";

/** A column with more different values, or longer ones, names or describes its rows and does not group them. */
export const MOST_VALUES = { texts: 20_000, numbers: 50, characters: 200 } as const;

/** Each value with the clusters that have it, as cluster, count, cluster, count. Null once past `MOST_VALUES`. */
export type Counts = readonly (readonly [value: string, counts: readonly number[]])[] | null;

/** One attribute over some of the members. Which kind of column it is shows only when all shards are merged. */
export interface ColumnSummary {
  readonly name: string;
  /** Of the cells that are numbers, for each cluster. */
  readonly moments: readonly RunningMoments[];
  /** Cells that are neither numbers nor marks for a missing one. */
  readonly words: number;
  readonly numbers: Counts;
  readonly texts: Counts;
}

function endToEnd(byCluster: ReadonlyMap<number, number>): number[] {
  const counts: number[] = [];
  byCluster.forEach((count, cluster) => {
    counts.push(cluster, count);
  });
  return counts;
}

class Counter {
  #values: Map<string, Map<number, number>> | null = new Map();
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  add(value: string, cluster: number): void {
    if (!this.#values) return;
    const clusters = this.#values.get(value) ?? new Map<number, number>();
    if (clusters.size === 0) this.#values.set(value, clusters);
    clusters.set(cluster, (clusters.get(cluster) ?? 0) + 1);
    if (this.#values.size > this.#most || value.length > MOST_VALUES.characters) this.#values = null;
  }

  get counts(): Counts {
    return this.#values && Array.from(this.#values, ({ 0: value, 1: clusters }) => [value, endToEnd(clusters)]);
  }
}

/** Codes such as 007 are text. */
const PADDED = /^0\d/;

export class ColumnTally {
  readonly moments: RunningMoments[];
  readonly #numbers = new Counter(MOST_VALUES.numbers);
  readonly #texts = new Counter(MOST_VALUES.texts);
  #words = 0;

  constructor(clusters: number) {
    this.moments = indices(clusters).map(noMoments);
  }

  add(cell: string, cluster: number): void {
    if (cell === "") return;
    const number = PADDED.test(cell) ? Number.NaN : parseNumber(cell);
    if (Math.abs(number) <= LIMITS.value) {
      addNumber(this.moments[cluster], number);
      this.#numbers.add(cell, cluster);
    } else {
      if (!isMissing(cell)) this.#words++;
      this.#texts.add(cell, cluster);
    }
  }

  summary(name: string): ColumnSummary {
    return {
      name,
      moments: this.moments,
      words: this.#words,
      numbers: this.#numbers.counts,
      texts: this.#texts.counts,
    };
  }
}

export function mergeColumns(a: ColumnSummary, b: ColumnSummary): ColumnSummary {
  return {
    name: a.name,
    moments: a.moments.map((own, cluster) => mergeMoments(own, b.moments[cluster])),
    words: a.words + b.words,
    numbers: mergeCounts(a.numbers, b.numbers, MOST_VALUES.numbers),
    texts: mergeCounts(a.texts, b.texts, MOST_VALUES.texts),
  };
}

function mergeCounts(a: Counts, b: Counts, most: number): Counts {
  if (!a || !b) return null;
  const merged = new Map(a);
  for (const { 0: value, 1: counts } of b) merged.set(value, addByCluster(merged.get(value), counts));
  return merged.size > most ? null : [...merged];
}

function addByCluster(a: readonly number[] | undefined, b: readonly number[]): readonly number[] {
  if (!a) return b;
  const totals = new Map<number, number>();
  for (const counts of [a, b]) {
    for (let i = 0; i < counts.length; i += 2) totals.set(counts[i], (totals.get(counts[i]) ?? 0) + counts[i + 1]);
  }
  return endToEnd(totals);
}

export function isNumeric({ moments, words }: ColumnSummary): boolean {
  return sum(moments.map(({ count }) => count)) > words;
}

export interface Label {
  readonly value: string;
  readonly count: number;
  /** Members of all clusters that have the value. */
  readonly overall: number;
}

/** For each cluster, the column's values from the most common down. Numbers count where there are few, as in a rating. */
export function labelsOf(column: ColumnSummary): Label[][] {
  const { moments, numbers, texts } = column;
  const labels = moments.map((): Label[] => []);
  if (!(isNumeric(column) ? numbers : texts)) return labels;
  for (const { 0: value, 1: counts } of (numbers ?? []).concat(texts ?? [])) {
    const overall = sum(counts.filter((_, i) => i % 2 === 1));
    for (let i = 0; i < counts.length; i += 2) labels[counts[i]].push({ value, count: counts[i + 1], overall });
  }
  return labels.map((own) => own.sort((a, b) => b.count - a.count || (a.value < b.value ? -1 : 1)));
}
