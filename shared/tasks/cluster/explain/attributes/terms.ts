import { counted, grouped } from "../../../../core/wording.ts";
import { indices } from "../../../../math/statistics.ts";
import type { Row } from "../../../../tables/table.ts";
import type { ClusterSettings } from "../../settings/index.ts";
import type { itemsets } from "../../tables.ts";
import { excessShare, strongest } from "./contrast.ts";
import { type Bounds, frequentSets, type Itemset } from "./fp-growth.ts";
import { MOST_CHARACTERS, type Texts } from "./texts.ts";

const DEFAULT_SUPPORT = 0.05;
/** Shared evenly among the clusters. */
const MOST_SETS = 500_000;
/** How many of a cluster's commonest sets are counted in the other clusters too, and how many of them are named. */
const [CANDIDATES, DISTINCTIVE] = [200, 3];

/** Each cluster's frequent word sets, commonest first, and those that most set it apart, no two of which share a word. */
export function findTerms(
  { members, rate }: Texts,
  ids: readonly number[],
  { minSupport, maxWords }: ClusterSettings,
  repeats: number,
): { itemsets: Row<typeof itemsets>[]; distinctive: string[][]; warnings: string[] } {
  const numbers = new Map<string, number>();
  const numberOf = (word: string): number => numbers.get(word) ?? numbers.set(word, numbers.size).size - 1;
  const byCluster = ids.map((): number[][] => []);
  for (const [cluster, , words] of members) byCluster[cluster].push(words === "" ? [] : words.split(" ").map(numberOf));
  const vocabulary = [...numbers.keys()];
  const countOverall = setCounter(byCluster.flat(), vocabulary.length);
  const sampled = `The texts of --terms are over ${grouped(MOST_CHARACTERS)} characters, so itemsets counts a random sample of ${grouped(members.length)} of them. For exact counts, narrow the input with --where.`;
  const warnings = rate < 1 ? [sampled] : [];

  const clusters = byCluster.map((texts, cluster) => {
    const size = texts.length;
    // 0.07 × 100 is a little over 7.
    const minCount = Math.max(minSupport ? 1 : 2, Math.ceil((minSupport ?? DEFAULT_SUPPORT) * size - 1e-9));
    const { found, maxSize } = largestSets(texts, { minCount, maxSize: maxWords, maxSets: MOST_SETS / ids.length });
    if (maxSize < maxWords) {
      warnings.push(
        `Cluster ${ids[cluster]} has too many frequent word sets, so itemsets has only those of up to ${counted(maxSize, "word")}. Raise --min-support or lower --max-words.`,
      );
    }
    const sets = found
      .map(({ items, count }) => ({ items, count, words: items.map((item) => vocabulary[item]).sort() }))
      .map((set) => ({ ...set, text: set.words.join(" ") }))
      .sort((a, b) => b.count - a.count || b.items.length - a.items.length || (a.text < b.text ? -1 : 1));
    const ranked = strongest(sets.slice(0, CANDIDATES), ({ items, count }) =>
      excessShare({ count, size }, { count: countOverall(items), size: members.length }, repeats),
    );
    const named: string[][] = [];
    for (const { words } of ranked) if (!named.flat().some((word) => words.includes(word))) named.push(words);
    return {
      rows: sets.map(({ text, count }) => ({ cluster: ids[cluster], items: text, count, support: count / size })),
      named: named.slice(0, DISTINCTIVE).map((words) => words.join(" ")),
    };
  });
  return { itemsets: clusters.flatMap(({ rows }) => rows), distinctive: clusters.map(({ named }) => named), warnings };
}

/** Lowers the size of the sets until they are few enough. Single words are never too many. */
function largestSets(texts: readonly number[][], bounds: Bounds): { found: Itemset[]; maxSize: number } {
  const { maxSize } = bounds;
  const found = frequentSets(texts, maxSize > 1 ? bounds : { ...bounds, maxSets: Number.POSITIVE_INFINITY });
  return found ? { found, maxSize } : largestSets(texts, { ...bounds, maxSize: maxSize - 1 });
}

/** Counts the texts that hold a set, by looking through those that hold its rarest word. */
function setCounter(texts: readonly number[][], words: number): (items: readonly number[]) => number {
  const holders = indices(words).map((): number[][] => []);
  for (const text of texts) for (const word of text) holders[word].push(text);
  return (items) => {
    const [rarest, ...rest] = items.toSorted((a, b) => holders[a].length - holders[b].length);
    if (rest.length === 0) return holders[rarest].length;
    return holders[rarest].reduce((count, text) => count + Number(rest.every((word) => text.includes(word))), 0);
  };
}
