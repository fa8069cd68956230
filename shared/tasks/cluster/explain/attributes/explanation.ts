import { InputError } from "../../../../core/errors.ts";
import { grouped, listed, nearest, quoted } from "../../../../core/wording.ts";
import { sum } from "../../../../math/statistics.ts";
import { VARIES } from "../../../../read/points/attributes.ts";
import type { Row } from "../../../../tables/table.ts";
import type { ClusterSettings } from "../../settings/index.ts";
import type { clusterLabels, clusterStats, itemsets } from "../../tables.ts";
import { type ColumnSummary, isNumeric, type Label, labelsOf, MOST_VALUES } from "./columns.ts";
import { excessShare, meanGap } from "./contrast.ts";
import { deviationOf, mergeMoments } from "./numbers.ts";
import { type AttributeSummary, columnNamed } from "./summary.ts";
import { findTerms } from "./terms.ts";

/** What sets one cluster apart from the others, strongest first. Each list has up to three entries, or none. */
export interface Traits {
  readonly labels: readonly { attribute: string; value: string; share: number; lift: number }[];
  readonly numbers: readonly { attribute: string; mean: number; overall: number }[];
  readonly terms: readonly string[];
}

export interface Explanation {
  readonly stats: Row<typeof clusterStats>[];
  readonly labels: Row<typeof clusterLabels>[];
  readonly itemsets: Row<typeof itemsets>[];
  /** One for each centroid. */
  readonly traits: readonly Traits[];
  readonly warnings: readonly string[];
}

const MOST_TRAITS = 3;
const LABELS_PER_CLUSTER = 1000;

/** Turns the summary of all shards into tables and traits. `ids` has each centroid's cluster number. */
export function explainAttributes(
  summary: AttributeSummary,
  ids: readonly number[],
  settings: ClusterSettings,
): Explanation {
  const { sizes } = summary;
  const total = sum(sizes);
  const repeats = total / summary.series;
  const names = summary.columns.map(({ name }) => name).sort();
  const prose = settings.terms === undefined ? undefined : termsColumn(settings.terms, names);
  const columns = summary.columns.filter(({ name }) => name !== prose).sort(byName);
  const numeric = columns.filter(isNumeric);
  const levels = summary.levels.filter(({ name }) => !names.includes(name)).sort(byName);
  const labelled = columns.map((column) => ({ column, labels: labelsOf(column) }));
  const terms = prose === undefined ? undefined : findTerms(summary.texts, ids, settings, repeats);

  const described = (attribute: string, { value, count, overall }: Label, i: number): Traits["labels"][number] => ({
    attribute,
    value,
    share: count / sizes[i],
    lift: (count * total) / (sizes[i] * overall),
  });
  const labelTraits = (i: number): Traits["labels"] => {
    const excessOf = ({ count, overall }: Label): number =>
      excessShare({ count, size: sizes[i] }, { count: overall, size: total }, repeats);
    const best = labelled.flatMap(({ column, labels }) => {
      const telling = isNumeric(column) ? [] : labels[i].filter(({ value }) => value !== VARIES);
      return strongest(telling, excessOf, 1).map((label) => ({ name: column.name, ...label }));
    });
    return strongest(best, excessOf).map((label) => described(label.name, label, i));
  };
  // A description already gives the ranges of those that were clustered on.
  const pooled = numeric
    .filter(({ name }) => columnNamed(name, summary.clustered) === undefined)
    .map((column) => ({ ...column, all: column.moments.reduce(mergeMoments) }));
  const numberTraits = (i: number): Traits["numbers"] =>
    strongest(pooled, ({ moments, all }) => meanGap(moments[i], all, deviationOf(all), repeats)).map(
      ({ name, moments, all }) => ({ attribute: name, mean: moments[i].mean, overall: all.mean }),
    );

  return {
    stats: [...levels, ...numeric].flatMap((column) => statRows(column, ids)),
    labels: labelled.flatMap(({ column, labels }) =>
      ids.flatMap((cluster, i) =>
        labels[i]
          .slice(0, LABELS_PER_CLUSTER)
          .map((label) => ({ cluster, count: label.count, ...described(column.name, label, i) })),
      ),
    ),
    itemsets: terms?.clusters.flatMap(({ sets }, i) => sets.map((set) => ({ cluster: ids[i], ...set }))) ?? [],
    traits: ids.map((_, i) => ({
      labels: labelTraits(i),
      numbers: numberTraits(i),
      terms: terms?.clusters[i].distinctive ?? [],
    })),
    warnings: [...uncounted(columns), ...(terms?.warnings ?? [])],
  };
}

const byName = (a: ColumnSummary, b: ColumnSummary): number => (a.name < b.name ? -1 : 1);

function strongest<T>(items: readonly T[], strengthOf: (item: T) => number, most = MOST_TRAITS): T[] {
  return items
    .map((item) => ({ item, strength: strengthOf(item) }))
    .filter(({ strength }) => strength > 0)
    .sort((a, b) => b.strength - a.strength)
    .slice(0, most)
    .map(({ item }) => item);
}

function statRows({ name, moments }: ColumnSummary, ids: readonly number[]): Row<typeof clusterStats>[] {
  return moments.flatMap((own, i) => {
    const { count, mean, min, max } = own;
    return count === 0 ? [] : { cluster: ids[i], attribute: name, count, mean, stddev: deviationOf(own), min, max };
  });
}

function termsColumn(wanted: string, names: readonly string[]): string {
  const name = columnNamed(wanted, names);
  if (name !== undefined) return name;
  const meant = nearest(wanted, names);
  const choices = names.length > 0 ? `Choose from ${listed(names.map(quoted))}.` : "The input has no such columns.";
  throw new InputError(
    `--terms ${quoted(wanted)} is not a column with any text, besides the id and the time. ${meant ? `Did you mean ${quoted(meant)}?` : choices}`,
  );
}

function uncounted(columns: readonly ColumnSummary[]): string[] {
  const names = columns.filter((column) => !column.texts && !isNumeric(column)).map(({ name }) => quoted(name));
  if (names.length === 0) return [];
  return [
    `cluster_labels leaves out ${listed(names, 5)}, for having over ${grouped(MOST_VALUES.texts)} different values or one of over ${MOST_VALUES.characters} characters. --terms counts the words in a column of text.`,
  ];
}
