// With --by, each group of series is fitted on a sample of its own. A shard stores its chunks so that those samples come first.

import { group, sum } from "d3-array";
import { orderOf } from "../../math/statistics.ts";
import { idParts } from "../../read/points/catalog.ts";
import type { Roles } from "../../read/roles/roles.ts";
import { folded } from "../../read/table/names.ts";
import { type Chunk, isHeldOut, type MeasuredChunk, samplingKeyOf } from "../../series/chunk.ts";
import { type Extent, extentOf, widerExtent } from "../../series/grid.ts";
import type { Manifest } from "./plan.ts";

export type GroupOf = (chunk: Omit<Chunk, "tracks">) => string;

/** `by` is `metric`, `none` or a column, which may be an attribute or part of the id. */
export function groupNamer(by: string, roles: Roles): GroupOf {
  if (by === "none") return () => "";
  if (by === "metric") return ({ metric }) => metric;
  const part = roles.id.findIndex((name) => folded(name) === folded(by));
  if (part >= 0) return ({ id }) => idParts(id)[part] ?? "";
  return ({ attributes }) => Object.entries(attributes).find(([name]) => folded(name) === folded(by))?.[1] ?? "";
}

/** One group's chunks in some of the shards. */
export interface GroupCounts {
  readonly name: string;
  readonly series: number;
  readonly chunks: number;
  /** How many chunks are not held out. */
  readonly inFit: number;
  readonly extent: Extent;
}

/** The chunks of one shard that might be in a sample: for each, its sampling key, its points and its entry in `groups`. */
export interface Candidates {
  readonly samplingKeys: Float64Array;
  readonly points: Float64Array;
  readonly groups: Int32Array;
}

export const MAX_GROUPS = 1000;
/** The most chunks in one sample. */
export const SAMPLE_CHUNKS = 2000;

interface Arrangement {
  /** The candidates come first, and held-out chunks last. */
  readonly ordered: readonly MeasuredChunk[];
  readonly candidates: Candidates;
  /** None if there are more than MAX_GROUPS. */
  readonly groups: readonly GroupCounts[];
}

/** Orders a shard's chunks by their rank within their group, so that a short read holds a random sample of every group. */
export function arrangeChunks(chunks: readonly MeasuredChunk[], { settings, roles }: Manifest): Arrangement {
  const groupOf = groupNamer(settings.by ?? "metric", roles);
  const named = chunks.map(groupOf);
  const names = [...new Set(named)].sort();
  const isGrouped = names.length <= MAX_GROUPS;
  const numbers = new Map(names.map((name, i) => [name, isGrouped ? i : 0]));
  const groups = named.map((name) => Number(numbers.get(name)));

  const keys = chunks.map((chunk) => samplingKeyOf(chunk, settings.seed) + Number(isHeldOut(chunk, settings)));
  const byKey = orderOf(keys);
  const members = names.map((): number[] => []);
  const ranks = new Int32Array(chunks.length);
  for (const i of byKey) {
    const rank = members[groups[i]].push(i) - 1;
    ranks[i] = keys[i] < 1 ? Math.min(rank, SAMPLE_CHUNKS) : SAMPLE_CHUNKS + 1;
  }
  const order = names.length === 1 ? byKey : byKey.sort((a, b) => ranks[a] - ranks[b]);
  const first = order.filter((i) => ranks[i] < SAMPLE_CHUNKS);
  const isWhole = chunks[0]?.start === null;
  return {
    ordered: order.map((i) => chunks[i]),
    candidates: {
      samplingKeys: new Float64Array(first.map((i) => keys[i])),
      points: new Float64Array(first.map((i) => chunks[i].points)),
      groups: new Int32Array(first.map((i) => groups[i])),
    },
    groups: (isGrouped ? names : []).map((name, group) => ({
      name,
      series: isWhole ? members[group].length : new Set(members[group].map((i) => chunks[i].id)).size,
      chunks: members[group].length,
      inFit: members[group].filter((i) => keys[i] < 1).length,
      extent: extentOf(members[group].map((i) => chunks[i])),
    })),
  };
}

/** In order of name. Undefined if there are more than MAX_GROUPS. */
export function mergeGroupCounts(
  shards: readonly { chunks: number; groups: readonly GroupCounts[] }[],
): GroupCounts[] | undefined {
  const all = shards.flatMap((shard) => shard.groups);
  const merged = [...group(all, ({ name }) => name)].map(([name, own]) => ({
    name,
    series: sum(own, ({ series }) => series),
    chunks: sum(own, ({ chunks }) => chunks),
    inFit: sum(own, ({ inFit }) => inFit),
    extent: own.map(({ extent }) => extent).reduce(widerExtent),
  }));
  const areTooMany =
    merged.length > MAX_GROUPS || shards.some((shard) => shard.chunks > 0 && shard.groups.length === 0);
  return areTooMany ? undefined : merged.sort((a, b) => (a.name < b.name ? -1 : 1));
}
