import { sort } from "d3-array";
import { InputError } from "../../../../core/errors.ts";
import { figure, percent } from "../../../../core/figures.ts";
import { grouped, listed, nearest, quoted, shortened } from "../../../../core/wording.ts";
import { sum } from "../../../../math/statistics.ts";
import { VARIES } from "../../../../read/points/attributes.ts";
import type { Row } from "../../../../tables/table.ts";
import type { clusterLabels, clusterStats, itemsets } from "../../tables.ts";
import { type ColumnSummary, isNumeric, type Label, labelsOf, MOST_VALUES } from "./columns.ts";
import { excessShare, meanGap, strongest } from "./contrast.ts";
import { deviationOf, mergeMoments } from "./numbers.ts";
import { type AttributeSummary, columnNamed, type Reading } from "./summary.ts";
import { findTerms } from "./terms.ts";

/** Of each kind. */
const MOST_TRAITS = 3;
const LABELS_PER_CLUSTER = 1000;
/** Columns that hold a monitor's limits, which say how a series is watched and not what it is. */
const LIMIT = /^(warn(ing)?|crit(ical)?|threshold)$/i;
/** A mean within this share of the overall one, as of a column of years, reads as no difference. */
const LEAST_DIFFERENCE = 0.02;

const short = (text: string): string => shortened(text, 40);

export interface Explanation {
  readonly stats: Row<typeof clusterStats>[];
  readonly labels: Row<typeof clusterLabels>[];
  readonly itemsets: Row<typeof itemsets>[];
  /** For each centroid, what sets it apart, strongest first: "role web (98%)", "mean price 47.1 (overall 35.4)". */
  readonly traits: readonly string[][];
  /** Likewise, the trait that names its distinctive word sets, if it has any. */
  readonly terms: readonly string[][];
  readonly warnings: readonly string[];
}

/** Turns the summary of all shards into tables and traits. `ids` and `sizes` are those of each centroid's cluster. */
export function explainAttributes(
  summary: AttributeSummary,
  { ids, sizes, series }: { ids: readonly number[]; sizes: readonly number[]; series: number },
  { settings, roles, measures }: Reading,
): Explanation {
  const total = sum(sizes);
  const repeats = total / series;
  const names = summary.columns.map(({ name }) => name).sort();
  const prose = settings.terms === undefined ? undefined : termsColumn(settings.terms, names);
  const columns = sort(summary.columns, ({ name }) => name).filter(({ name }) => name !== prose);
  const numeric = columns.filter(isNumeric);
  const levels = sort(summary.levels, ({ name }) => name).filter(({ name }) => !names.includes(name));
  const labels = columns.map(labelsOf);
  const found = prose === undefined ? undefined : findTerms(summary.texts, ids, settings, repeats);
  const terms = ids.map((_, i) =>
    found?.distinctive[i].length ? [`words: ${found.distinctive[i].map(short).join(", ")}`] : [],
  );

  const labelTraits = (size: number, i: number): string[] => {
    const excessOf = ({ value, count, overall }: Label): number =>
      value === VARIES ? 0 : excessShare({ count, size }, { count: overall, size: total }, repeats);
    const best = labels.flatMap((own, at) => (isNumeric(columns[at]) ? [] : strongest(own[i], excessOf, 1)));
    return strongest(best, excessOf, MOST_TRAITS).map(
      ({ attribute, value, count }) => `${short(attribute)} ${short(value)} (${percent(count / size)})`,
    );
  };
  // A description already gives the ranges of those that were clustered on.
  const pooled = numeric
    .filter(({ name }) => roles.layout !== "table" || columnNamed(name, measures) === undefined)
    .map((column) => ({ ...column, all: column.moments.reduce(mergeMoments) }));
  const numberTraits = (i: number): string[] =>
    strongest(pooled, ({ moments, all }) => meanGap(moments[i], all, repeats), MOST_TRAITS)
      .map(({ name, moments, all }) => ({ name, mean: moments[i].mean, overall: all.mean }))
      .filter(({ name, mean, overall }) => !LIMIT.test(name) && Math.abs(mean / overall - 1) > LEAST_DIFFERENCE)
      .map(({ name, mean, overall }) => `mean ${short(name)} ${figure(mean)} (overall ${figure(overall)})`);
  const labelRows = (own: readonly Label[], i: number): Row<typeof clusterLabels>[] =>
    own.slice(0, LABELS_PER_CLUSTER).map(({ attribute, value, count, overall }) => {
      const lift = (count * total) / (sizes[i] * overall);
      return { cluster: ids[i], attribute, value, count, share: count / sizes[i], lift };
    });

  const uncounted = columns.filter((column) => !column.texts && !isNumeric(column)).map(({ name }) => quoted(name));
  const leftOut = `cluster_labels leaves out ${listed(uncounted, 5)}, for having over ${grouped(MOST_VALUES.texts)} different values or one of over ${MOST_VALUES.characters} characters. --terms counts the words in a column of text.`;
  return {
    stats: [...levels, ...numeric].flatMap((column) => statRows(column, ids)),
    labels: labels.flatMap((byCluster) => byCluster.flatMap(labelRows)),
    itemsets: found?.itemsets ?? [],
    traits: sizes.map((size, i) => [...terms[i], ...labelTraits(size, i), ...numberTraits(i)]),
    terms,
    warnings: [...(uncounted.length > 0 ? [leftOut] : []), ...(found?.warnings ?? [])],
  };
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
