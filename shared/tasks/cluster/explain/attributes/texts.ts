import { sum } from "../../../../math/statistics.ts";
import { VARIES } from "../../../../read/points/attributes.ts";
import type { ClusterSettings } from "../../settings/index.ts";
import type { ShardMember } from "../members.ts";

/** Letters and digits, with the apostrophes and hyphens inside a word. */
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}_]*(?:['-][\p{L}\p{N}][\p{L}\p{N}\p{M}_]*)*/gu;

const STOP_LISTS = {
  english: "eng",
  dutch: "nld",
  french: "fra",
  german: "deu",
  italian: "ita",
  portuguese: "por",
  spanish: "spa",
} as const;

/** Each member's distinct words in a column, but for the stop words, joined by spaces. */
export async function readTexts(
  members: ShardMember[],
  column: string | undefined,
  settings: ClusterSettings,
): Promise<Text[]> {
  const { stopList, stopWords = [], keepCase } = settings;
  const listed = stopList === "none" ? [] : (await import("stopword"))[STOP_LISTS[stopList]];
  const plain = (text: string): string => text.normalize().replaceAll("’", "'");
  const stops = new Set([...listed, ...stopWords].map((word) => plain(word).trim().toLowerCase()));
  const isKept = (word: string): boolean => !stops.has(keepCase ? word.toLowerCase() : word);
  return members.map(({ cluster, samplingKey, facts: { attributes } }): Text => {
    const text = column !== undefined && Object.hasOwn(attributes, column) ? attributes[column] : "";
    const words = new Set(text === VARIES ? [] : plain(keepCase ? text : text.toLowerCase()).match(WORD));
    return [cluster, samplingKey, [...words].filter(isKept).join(" ")];
  });
}

/** One member's words. */
export type Text = readonly [cluster: number, samplingKey: number, words: string];

/** The texts of all members whose sampling key is below `rate`, which is 1 unless they are too many to hold. */
export interface Texts {
  readonly rate: number;
  readonly characters: number;
  readonly members: readonly Text[];
}

export const MOST_CHARACTERS = 50e6;
/** What a member costs to hold besides its words, in characters. */
const OVERHEAD = 20;

/** Halving, unlike a cut at the limit, ends at the same sample in whatever order shards are merged. */
export function boundedTexts(all: readonly Text[], rate = 1, most = MOST_CHARACTERS): Texts {
  const members = all.filter(([, samplingKey]) => samplingKey < rate);
  const characters = sum(members.map(([, , words]) => words.length + OVERHEAD));
  return characters <= most ? { rate, characters, members } : boundedTexts(members, rate / 2, most);
}

export function mergeTexts(a: Texts, b: Texts, most = MOST_CHARACTERS): Texts {
  const [members, characters] = [a.members.concat(b.members), a.characters + b.characters];
  if (a.rate === b.rate && characters <= most) return { rate: a.rate, characters, members };
  return boundedTexts(members, Math.min(a.rate, b.rate), most);
}
