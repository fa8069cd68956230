import { shortened } from "../../core/wording.ts";

export const MOST_WORDS = 5;

export interface Nameable {
  /** As in `Draft`. */
  readonly names: readonly string[];
  readonly id: number;
  readonly metric: string | null;
  readonly group: string;
}

export const wordsOf = (text: string): string[] => text.trim().split(/\s+/);

/** The first words of a name, without a word or a comma that would be left dangling. */
export function cut(name: string, words: number): string {
  const start = wordsOf(name).slice(0, words).join(" ");
  return start === name ? name : start.replace(/(,| (a|and|as|at|around|by|every|in|in the|near|on|to|with))+$/, "");
}

/** A name of up to five words for each cluster, different from those of the metric's other clusters. */
export function distinctNames(clusters: readonly Nameable[]): string[] {
  const choices = clusters.map(({ names }) => names.map((name) => (wordsOf(name).length <= MOST_WORDS ? name : "")));
  let chosen = clusters.map(({ names }, i) => choices[i].find(Boolean) ?? cut(names.find(Boolean) ?? "", MOST_WORDS));
  /** Clusters that have the same name take their proposals, unless those are all the same too. */
  const propose = (scope: "group" | "metric", proposalOf: (i: number) => string): void => {
    const rivals = new Map<string, Set<string>>();
    const keys = clusters.map((cluster, i) => JSON.stringify([cluster[scope], chosen[i]]));
    const proposals = chosen.map((name, i) => proposalOf(i) || name);
    for (const [i, key] of keys.entries()) rivals.set(key, (rivals.get(key) ?? new Set<string>()).add(proposals[i]));
    chosen = chosen.map((name, i) => (rivals.get(keys[i])?.size === 1 ? name : proposals[i]));
  };
  const rounds = clusters.reduce((most, { names }) => Math.max(most, names.length), 0);
  for (let round = 1; round < rounds; round++) propose("group", (i) => choices[i][round]);
  const withLast = (i: number, word: string): string => `${cut(chosen[i], MOST_WORDS - 1)} ${word}`;
  propose("group", (i) => withLast(i, `#${clusters[i].id}`));
  propose("metric", (i) => withLast(i, `(${shortened(clusters[i].group, 24).replace(/\s/g, "_")})`));
  propose("metric", (i) => withLast(i, `#${clusters[i].id}`));
  return chosen;
}
