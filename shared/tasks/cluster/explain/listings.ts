// The series that a report holds: all of them with their outlines, as far as its size allows.

import { nameEntity } from "../../../core/series-names.ts";
import { shortened } from "../../../core/wording.ts";
import { packTimes } from "../../../math/packing.ts";
import { hashUnit } from "../../../math/random.ts";
import { sum } from "../../../math/statistics.ts";
import { type Attributes, VARIES } from "../../../read/points/attributes.ts";
import { type Listing, outlineOf } from "../../../series/listing.ts";
import type { History } from "./histories.ts";
import { OUTLIER_THRESHOLD } from "./outliers.ts";
import type { ScoredChunks } from "./summary.ts";

export interface Listings {
  readonly count: number;
  /** Each shard's, as JSON without the brackets. They reach the page without being parsed. */
  readonly texts: readonly string[];
  /** A hash of each one's entity, or none where a series is its own entity. */
  readonly entities: readonly number[];
}

/** About how many bytes of a report go to names and clusters, and how many to outlines. */
const BUDGET = { names: 4e6, outlines: 1.7e6 };
/** Values in an outline, at two bytes each. Where even the least would not fit, only a sample of the series has one. */
const OUTLINE = { least: 168, most: 1500 };
const MOST_CHUNKS = 20_000;
const ATTRIBUTES_LENGTH = 160;
/** How much likelier a series with an outlier is to be in a sample. */
const OUTLIER_ODDS = 10;

/** As JSON. `size` is that of its outline, or 0 for none. */
export function listingOf(scored: ScoredChunks, { id, rows }: History, size = OUTLINE.most): string {
  const { facts, labels, scores, pipeline, viewer } = scored;
  const latest = rows.slice(-MOST_CHUNKS);
  const { metric, attributes, start } = facts[latest[latest.length - 1]];
  const listing: Listing = [
    id,
    metric === pipeline.metricName ? 0 : metric,
    nameAttributes(attributes),
    latest.map((row) => labels[row]),
    latest.map((row) => Math.round(100 * scores[row]) / 100),
    start === null ? 0 : packTimes(latest.map((row) => Number(facts[row].start))),
  ];
  if (size === 0 || pipeline.grid.fields) return JSON.stringify(listing);
  const pieces = rows.map((row) => viewer.points(facts[row]));
  return JSON.stringify([...listing, outlineOf(pieces, size)]);
}

function nameAttributes(attributes: Attributes): string {
  const names = Object.keys(attributes).filter((name) => attributes[name] !== VARIES);
  if (names.length === 0) return "";
  const pairs = names.map((name) => `${name}=${shortened(attributes[name], 60)}`);
  return shortened(pairs.sort((a, b) => a.length - b.length || (a < b ? -1 : 1)).join(", "), ATTRIBUTES_LENGTH);
}

/** `part` is the share of the budget that these get. A sample is drawn by entity, so that a host keeps all its metrics. */
export function listSeries(scored: ScoredChunks, histories: readonly History[], part: number): Listings {
  const { facts, scores } = scored;
  const odds = histories.map(({ rows }) => (rows.some((row) => scores[row] > OUTLIER_THRESHOLD) ? OUTLIER_ODDS : 1));
  const chanceOf = (bytesEach: number, budget: number): number =>
    bytesEach * histories.length <= part * budget ? 1 : (part * budget) / (bytesEach * sum(odds));
  const trial = histories.slice(0, 50).map((history) => Buffer.byteLength(listingOf(scored, history, 0)));
  const named = chanceOf(sum(trial) / trial.length, BUDGET.names);
  const outlined = chanceOf(2 * OUTLINE.least, BUDGET.outlines);
  const size = Math.max(OUTLINE.least, Math.min(OUTLINE.most, (part * BUDGET.outlines) / 2 / histories.length));

  const texts: string[] = [];
  const entities: number[] = [];
  histories.forEach((history, i) => {
    const { id, metric } = facts[history.rows[0]];
    const entity = id.includes("|") ? nameEntity(id, metric, []) : id;
    const key = hashUnit(entity, -1);
    if (key >= named * odds[i]) return;
    texts.push(listingOf(scored, history, key < outlined * odds[i] ? size : 0));
    if (entity !== id) entities.push(key);
  });
  return { count: texts.length, texts: texts.length > 0 ? [texts.join()] : [], entities };
}

export function mergeListings(a: Listings, b: Listings): Listings {
  return { count: a.count + b.count, texts: a.texts.concat(b.texts), entities: a.entities.concat(b.entities) };
}
