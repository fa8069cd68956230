// A kind of host in words: what most of its members do in each metric.

import { indices } from "../../math/statistics.ts";
import { sparedAmong } from "./draft.ts";
import { KIND } from "./parameters.ts";
import { Sample } from "./sample.ts";

/** One metric of all entities. */
export interface MetricOfFleet {
  readonly unit: string;
  /** Of its clusters. */
  readonly names: readonly string[];
  /** For each entity: its cluster or -1, and its mean or NaN. */
  readonly labels: Int32Array;
  readonly means: Float64Array;
  /** The known means, in rising order. */
  readonly sorted: Float64Array;
}

export interface Trait {
  /** Such as "busy by day" or "low"; empty if the members have nothing in common. */
  readonly brief: string;
  /** The same with figures. */
  readonly words: string;
  /** The clusters that most members are in, largest first. */
  readonly clusters: readonly number[];
  /** Of the members that the words hold for. */
  readonly share: number;
  /** From 0 to 1: how well it tells the members from the rest of the fleet. */
  readonly contrast: number;
}

export function traitOf(members: readonly number[], { unit, names, labels, means, sorted }: MetricOfFleet): Trait {
  const spared = sparedAmong(members.length, members.length);
  const having = members.filter((entity) => labels[entity] >= 0);
  const lacking = members.length - having.length;
  if (having.length <= spared) {
    const contrast = sorted.length / labels.length;
    return { brief: "absent", words: "absent", clusters: [], share: lacking / members.length, contrast };
  }
  const counts = names.map(() => 0);
  for (const entity of having) counts[labels[entity]]++;
  const clusters = indices(names.length).sort((a, b) => counts[b] - counts[a]);
  for (let left = spared; clusters.length > 1 && counts[clusters[clusters.length - 1]] <= left; )
    left -= counts[Number(clusters.pop())];

  const sample = new Sample(having, { unit, spared: Math.max(0, spared - lacking) });
  const meanOf = (entity: number): number => means[entity];
  const averaging = `averaging ${sample.name(meanOf)}`;
  const trait = (brief: string, words: string, count: number, contrast: number): Trait => {
    return { brief, words, clusters, share: count / members.length, contrast };
  };
  if (lacking > spared) return trait("", `${averaging} where present`, having.length, 0);
  const [low, high] = sample.range(meanOf);
  const [from, to] = [low, high].map((mean) => rankOf(mean, sorted));
  const level = KIND.levels.find(([, least, most]) => from >= least && to <= most)?.[0] ?? "";

  // A name that counts exceptions, or has an id, speaks of the whole cluster. One with a figure is said as well by the level.
  const name = names[clusters[0]];
  const isUnfit = /except|but|#|^(Mostly|Usually|Bursts (to|past))/.test(name);
  if (members.length - counts[clusters[0]] > spared || isUnfit || (level && / (at|near) \S*\d[^:]*$/.test(name))) {
    const within = having.filter((entity) => means[entity] >= low && means[entity] <= high).length;
    const contrast = Math.abs(from + to - 1) / 2 + (1 - to + from) / 4;
    return trait(level || sample.name(meanOf), level ? `${level}, ${averaging}` : averaging, within, contrast);
  }
  const brief = name.charAt(0).toLowerCase() + name.slice(1).replace(/ to \S*\d[^:]*$/, "");
  const inFleet = labels.filter((label) => label === clusters[0]).length / labels.length;
  return trait(brief, `${brief}, ${averaging}`, counts[clusters[0]], 1 - inFleet);
}

/** The share of the fleet that is lower, with ties counted half. */
function rankOf(value: number, sorted: Float64Array): number {
  return (sorted.indexOf(value) + sorted.lastIndexOf(value) + 1) / 2 / sorted.length;
}

/** From the few traits that set each kind apart most, and from more while two would read the same. */
export function nameKinds(kinds: readonly (readonly (Trait & { readonly metric: string })[])[]): string[] {
  const nameBy = (traits: (typeof kinds)[number], count: number): string => {
    const said = traits.filter(({ brief }) => brief);
    const telling = said.toSorted((a, b) => b.contrast - a.contrast).slice(0, count);
    return said.flatMap((one) => (telling.includes(one) ? `${one.metric} ${one.brief}` : [])).join(", ") || "mixed";
  };
  const [short, long] = [KIND.traits, 2 * KIND.traits].map((count) => kinds.map((traits) => nameBy(traits, count)));
  const isOwn = (names: readonly string[], i: number): boolean =>
    names.indexOf(names[i]) === names.lastIndexOf(names[i]);
  return short.map((name, i) => (isOwn(short, i) ? name : isOwn(long, i) ? long[i] : `${name} #${i}`));
}
