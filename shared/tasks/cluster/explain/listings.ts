import { shortened } from "../../../core/wording.ts";
import { hashUnit } from "../../../math/random.ts";
import { type Attributes, VARIES } from "../../../read/points/attributes.ts";
import { idParts, seriesId } from "../../../read/points/catalog.ts";
import type { History } from "./histories.ts";
import { averageInKernel } from "./observed.ts";
import { OUTLIER_THRESHOLD } from "./outliers.ts";
import { byName } from "./ranking.ts";
import type { ScoredChunks } from "./summary.ts";

/** A curve as text: each value is one of `LEVELS`, evenly spaced from `low` to `high`, and a gap is a space. */
export type Thumbnail = readonly [levels: string, low: number, high: number];

/** Without an N, so that no curve spells a word that looks like a fault. */
export const LEVELS = "ABCDEFGHIJKLM-OPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** One series in brief, for a report's search and heat map. */
export interface Listing {
  readonly id: string;
  /** Lower sampling keys are listed first. */
  readonly samplingKey: number;
  /** Of its latest chunks, in time order. A whole series has none. */
  readonly starts: readonly number[];
  /** The top of its thumbnail, or 0. */
  readonly high: number;
  /** An `Entry` as JSON. The shards write it side by side, and it reaches the page without being parsed. */
  readonly entry: string;
  /** About what it takes in a report. */
  readonly bytes: number;
}

/** What the page's scripts know of a series. A 0 stands for the group's metric, or for an entity that is the id itself. */
type Entry = readonly [
  id: string,
  metric: string | 0,
  entity: string | 0,
  // Such as "role=web, rack=r1".
  attributes: string,
  highestScore: number,
  // One for each of the latest chunks.
  clusters: readonly number[],
  // Of the whole series or its latest chunk, in the data's units. A table's record has none.
  thumbnail: Thumbnail | undefined,
];

/** The latest chunks of a series whose clusters are kept. */
export const HISTORY = 62;
/** A week of hours. */
const THUMBNAIL_LENGTH = 168;
const ATTRIBUTES_LENGTH = 160;
/** About how many bytes all listings may take in a report. Groups share it equally. */
const BUDGET = 900_000;

/** What a listing takes besides its thumbnail and attributes. */
const leastCostOf = (idBytes: number, chunks: number): number => idBytes + 36 + 4 * chunks;

function highestScore({ scores }: ScoredChunks, { rows }: History): number {
  let highest = 0;
  for (let i = 0; i < rows.length; i++) highest = Math.max(highest, scores[rows[i]]);
  return highest;
}

/** What a series is a measurement of, such as a host: its id without the metric. */
function entityOf(id: string, metric: string): string {
  if (!metric || !id.includes("|")) return id;
  return seriesId(idParts(id).filter((part) => !` ${metric} `.includes(` ${part} `))) || id;
}

/** Random, but the same for all metrics of an entity, and ten times as kind to a series with an outlier. */
function samplingKeyOf(scored: ScoredChunks, history: History): number {
  const entity = entityOf(history.id, scored.facts[history.rows[0]].metric);
  return hashUnit(entity, -1) / (highestScore(scored, history) > OUTLIER_THRESHOLD ? 10 : 1);
}

export function listingOf(scored: ScoredChunks, history: History): Listing {
  const { facts, labels, observe, pipeline } = scored;
  const latest = history.rows.slice(-HISTORY);
  const last = facts[latest[latest.length - 1]];
  const attributes = nameAttributes(last.attributes);
  const { fields, length } = pipeline.grid;
  const values = fields ? undefined : observe(last).values;
  const thumbnail = values && thumbnailOf(values.length > length ? values.subarray(0, length) : values);
  const { id } = history;
  const entity = entityOf(id, last.metric);
  const entry: Entry = [
    id,
    last.metric === pipeline.metricName ? 0 : last.metric,
    entity === id ? 0 : entity,
    attributes,
    Math.round(100 * highestScore(scored, history)) / 100,
    latest.map((row) => labels[row]),
    thumbnail,
  ];
  return {
    id,
    samplingKey: samplingKeyOf(scored, history),
    starts: last.start === null ? [] : latest.map((row) => Number(facts[row].start)),
    high: thumbnail?.[2] ?? 0,
    entry: JSON.stringify(entry),
    bytes:
      leastCostOf(Buffer.byteLength(id), latest.length) + Buffer.byteLength(attributes) + (thumbnail?.[0].length ?? 0),
  };
}

function nameAttributes(attributes: Attributes): string {
  const names = Object.keys(attributes).filter((name) => attributes[name] !== VARIES);
  if (names.length === 0) return "";
  const pairs = names.map((name) => `${name}=${shortened(attributes[name], 60)}`);
  return shortened(pairs.sort((a, b) => a.length - b.length || (a < b ? -1 : 1)).join(", "), ATTRIBUTES_LENGTH);
}

/** One of `shards` shards' listings: its part of the budget, and enough more to allow for chance. */
export function listSeries(
  scored: ScoredChunks,
  histories: readonly History[],
  shards: number,
  groups: number,
): Listing[] {
  const { fields, length } = scored.pipeline.grid;
  const samplingKeys = new Float64Array(histories.map((history) => samplingKeyOf(scored, history)));
  let cost = fields ? 0 : histories.length * Math.min(length, THUMBNAIL_LENGTH);
  // A character takes a byte at least.
  for (const { id, rows } of histories) cost += leastCostOf(id.length, Math.min(HISTORY, rows.length));
  const part = (BUDGET / groups / shards / cost) * histories.length;
  const limit = samplingKeys.toSorted()[Math.ceil(part + 6 * Math.sqrt(part) + 10)] ?? 1;
  return withinBudget(
    histories.filter((_, i) => samplingKeys[i] <= limit).map((history) => listingOf(scored, history)),
    groups,
  );
}

/** Those with the lowest sampling keys, in that order. Merging lists this way does not depend on how they were split. */
export function withinBudget(listings: readonly Listing[], groups: number): Listing[] {
  let left = BUDGET / groups;
  return listings
    .toSorted((a, b) => a.samplingKey - b.samplingKey || byName(a, b))
    .filter(({ bytes }) => {
      left -= bytes;
      return left >= 0;
    });
}

const LEVEL_CODES = Buffer.from(LEVELS);

const rounded = (value: number): number => (Number.isFinite(value) ? Number(value.toPrecision(5)) : 0);

export function thumbnailOf(values: ArrayLike<number>): Thumbnail {
  const length = Math.min(values.length, THUMBNAIL_LENGTH);
  const { call, arrays, memory } = averageInKernel(values, length);
  const { curve, letters, text, results } = arrays;
  letters.set(LEVEL_CODES);
  call.spell(curve.byteOffset, length, letters.byteOffset, LEVELS.length, text.byteOffset, results.byteOffset);
  return [
    memory.toString("latin1", text.byteOffset, text.byteOffset + length),
    rounded(results[0]),
    rounded(results[1]),
  ];
}
