// The series that a report holds: all of them with their outlines, as far as its size allows.

import { nameEntity } from "../../../core/series-names.ts";
import { shortened } from "../../../core/wording.ts";
import { embedded, packTimes } from "../../../math/packing.ts";
import { hashUnit } from "../../../math/random.ts";
import { sum } from "../../../math/statistics.ts";
import { type Attributes, VARIES } from "../../../read/points/attributes.ts";
import { type Listing, outlineOf } from "../../../series/listing.ts";
import type { History } from "./histories.ts";
import { pointsFinder } from "./observed.ts";
import { OUTLIER_THRESHOLD } from "./outliers.ts";
import type { ScoredChunks } from "./summary.ts";

export interface Listings {
  readonly count: number;
  /** Each shard's, as the page holds them. They reach it without being parsed. */
  readonly blocks: readonly Uint8Array[];
  /** A hash of each one's entity, or none where a series is its own entity. */
  readonly entities: readonly number[];
}

/** About how many bytes of a report go to names and clusters, and how many to outlines. */
const BUDGET = { names: 4e6, outlines: 1.7e6 };
/** Values in an outline, at two bytes each. Where even the least would not fit, only a sample of the series has one. */
const OUTLINE = { least: 168, most: 1500 };
/** As a share of those that would fit. Such a sample shrinks to this as the fleet grows, since it only fills the heat map. */
const LEAST_SAMPLE = 0.4;
const MOST_CHUNKS = 20_000;
const ATTRIBUTES_LENGTH = 160;
/** How much likelier a series with an outlier is to be in a sample. */
const OUTLIER_ODDS = 10;

/** `size` is that of the outline, or 0 for none. */
export function lister(scored: ScoredChunks): (history: History, size?: number) => Listing {
  const { facts, labels, scores, pipeline, observe, chunkAt } = scored;
  const pointsOf = pointsFinder(pipeline, observe);
  // Series that follow one another mostly have the very same attributes.
  let last = { attributes: {}, text: "" };
  return ({ id, rows }, size = OUTLINE.most) => {
    const latest = rows.length > MOST_CHUNKS ? rows.slice(-MOST_CHUNKS) : rows;
    const { metric, attributes, start } = facts[rows[rows.length - 1]];
    if (attributes !== last.attributes) last = { attributes, text: nameAttributes(attributes) };
    const listing = [
      id,
      metric === pipeline.metricName ? 0 : metric,
      last.text,
      latest.map((row) => labels[row]),
      latest.map((row) => Math.round(100 * scores[row]) / 100),
      start === null ? 0 : packTimes(latest.map((row) => Number(facts[row].start))),
    ] as const;
    const pieces = size === 0 || pipeline.grid.fields ? [] : rows.map((row) => pointsOf(chunkAt(row)));
    const outline = pieces.length > 0 && outlineOf(pieces, size);
    return outline ? [...listing, outline] : listing;
  };
}

function nameAttributes(attributes: Attributes): string {
  const names = Object.keys(attributes).filter((name) => attributes[name] !== VARIES);
  if (names.length === 0) return "";
  const pairs = names.map((name) => `${name}=${shortened(attributes[name], 60)}`);
  return shortened(pairs.sort((a, b) => a.length - b.length || (a < b ? -1 : 1)).join(", "), ATTRIBUTES_LENGTH);
}

/** `part` is the share of the budget that these get. A sample is drawn by entity, so that a host keeps all its metrics. */
export function listSeries(scored: ScoredChunks, histories: readonly History[], part: number): Listings {
  const [{ facts, scores }, listingOf] = [scored, lister(scored)];
  const odds = histories.map(({ rows }) => (rows.some((row) => scores[row] > OUTLIER_THRESHOLD) ? OUTLIER_ODDS : 1));
  const chanceOf = (bytesEach: number, budget: number): number =>
    bytesEach * histories.length <= part * budget ? 1 : (part * budget) / (bytesEach * sum(odds));
  const trial = histories.slice(0, 50).map((history) => listingOf(history, 0));
  const named = chanceOf(Buffer.byteLength(JSON.stringify(trial)) / trial.length, BUDGET.names);
  const fitting = chanceOf(2 * OUTLINE.least, BUDGET.outlines);
  const outlined = fitting * Math.max(LEAST_SAMPLE, fitting);
  const size = Math.max(OUTLINE.least, Math.min(OUTLINE.most, (part * BUDGET.outlines) / 2 / histories.length));

  const listings: Listing[] = [];
  const entities: number[] = [];
  histories.forEach((history, i) => {
    const { id, metric } = facts[history.rows[0]];
    const entity = id.includes("|") ? nameEntity(id, metric, []) : id;
    const key = hashUnit(entity, -1);
    if (key >= named * odds[i]) return;
    listings.push(listingOf(history, key < outlined * odds[i] ? size : 0));
    if (entity !== id) entities.push(key);
  });
  return { count: listings.length, blocks: listings.length > 0 ? [embedded(listings)] : [], entities };
}

export function mergeListings(a: Listings, b: Listings): Listings {
  return { count: a.count + b.count, blocks: a.blocks.concat(b.blocks), entities: a.entities.concat(b.entities) };
}
