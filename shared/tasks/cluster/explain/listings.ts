// The series that a report holds: all of them with their outlines, as far as its size allows.

import { nameEntity } from "../../../core/series-names.ts";
import { shortened } from "../../../core/wording.ts";
import { embedded, packTimes } from "../../../math/packing.ts";
import { hashUnit } from "../../../math/random.ts";
import { sum } from "../../../math/statistics.ts";
import { type Attributes, VARIES } from "../../../read/points/attributes.ts";
import { type Listing, outlineOf } from "../../../series/listing.ts";
import type { FeaturePipeline } from "../pipeline.ts";
import { chunkOf, isOutlier, type Labelled, type ShardMember } from "./members.ts";
import { chartedPoints } from "./observed.ts";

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
export function listingOf(series: readonly ShardMember[], pipeline: FeaturePipeline, size = OUTLINE.most): Listing {
  const latest = series.slice(-MOST_CHUNKS);
  const { id, metric, facts, start } = series[series.length - 1];
  const listing = [
    id,
    metric === pipeline.metricName ? 0 : metric,
    nameAttributes(facts.attributes),
    latest.map(({ cluster }) => cluster),
    latest.map(({ score }) => Math.round(100 * score) / 100),
    start === null ? 0 : packTimes(latest.map((member) => Number(member.start))),
  ] as const;
  const pieces = size === 0 || pipeline.grid.fields ? [] : series.map((one) => chartedPoints(chunkOf(one), pipeline));
  const outline = outlineOf(pieces, size);
  return outline ? [...listing, outline] : listing;
}

function nameAttributes(attributes: Attributes): string {
  const names = Object.keys(attributes).filter((name) => attributes[name] !== VARIES);
  const pairs = names.map((name) => `${name}=${shortened(attributes[name], 60)}`);
  return shortened(pairs.sort((a, b) => a.length - b.length || (a < b ? -1 : 1)).join(", "), ATTRIBUTES_LENGTH);
}

export interface Listings {
  readonly listed: number;
  /** A block for each shard, as the page holds it. It gets there without being parsed. */
  readonly listings: readonly Uint8Array[];
  /** A hash of each one's entity, or none where a series is its own entity. */
  readonly entityKeys: readonly number[];
}

/** `part` is the share of the budget that these get. A sample is drawn by entity, so that a host keeps all its metrics. */
export function listSeries({ series, labeller }: Labelled, part: number): Listings {
  const odds = series.map((own) => (own.some(isOutlier) ? OUTLIER_ODDS : 1));
  const chanceOf = (bytesEach: number, budget: number): number =>
    bytesEach * series.length <= part * budget ? 1 : (part * budget) / (bytesEach * sum(odds));
  const trial = series.slice(0, 50).map((own) => listingOf(own, labeller, 0));
  const named = chanceOf(Buffer.byteLength(JSON.stringify(trial)) / trial.length, BUDGET.names);
  const fitting = chanceOf(2 * OUTLINE.least, BUDGET.outlines);
  const outlined = fitting * Math.max(LEAST_SAMPLE, fitting);
  const size = Math.max(OUTLINE.least, Math.min(OUTLINE.most, (part * BUDGET.outlines) / 2 / series.length));

  const listings: Listing[] = [];
  const entities: number[] = [];
  series.forEach((own, i) => {
    const { id, metric } = own[0];
    const entity = id.includes("|") ? nameEntity(id, metric, []) : id;
    const key = hashUnit(entity, -1);
    if (key >= named * odds[i]) return;
    listings.push(listingOf(own, labeller, key < outlined * odds[i] ? size : 0));
    if (entity !== id) entities.push(key);
  });
  return {
    listed: listings.length,
    listings: listings.length > 0 ? [embedded(listings)] : [],
    entityKeys: entities,
  };
}
