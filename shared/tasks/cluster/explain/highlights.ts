import { greatest, lowest } from "../../../math/ranking.ts";
import { indices, median } from "../../../math/statistics.ts";
import type { Listing } from "../../../series/listing.ts";
import { CHANGE_THRESHOLD } from "./changes.ts";
import type { History } from "./histories.ts";
import { type Listings, lister, listSeries, mergeListings } from "./listings.ts";
import { boundOf, toObservedCurve } from "./observed.ts";
import { OUTLIER_THRESHOLD } from "./outliers.ts";
import { type Envelope, envelopeOf, type SampledChunk, type ScoredChunks, sampledChunkOf } from "./summary.ts";

// The series that a report shows by name.

/** Outliers, and changes. */
const SHOWN = 12;

/** One chunk to draw. */
export interface Highlight extends SampledChunk {
  /** Its curve in the data's units, with NaN where it had no point. Empty for a table's record. */
  readonly observed: Float32Array;
  readonly extremes: { readonly low: Float32Array; readonly high: Float32Array };
  readonly cluster: number;
  /** An outlier's: the cluster that it was held against. A change's: the series' usual cluster. */
  readonly against: number;
  /** That of its series, which may not be in the sample. */
  readonly listing: Listing;
}

/** Its `score` is that of the change. */
export interface ChangeHighlight extends Highlight {
  /** Over the chunks that it was compared with, in the data's units. */
  readonly usual: Envelope;
  readonly usualMean: number;
}

export interface Highlights {
  /** How many each cluster has. */
  readonly outlierCounts: readonly number[];
  /** Series with enough chunks to compare, and those of them with a changed one. */
  readonly compared: number;
  readonly changed: number;
  /** The highest scores, at most one for each series. */
  readonly outliers: readonly Highlight[];
  readonly changes: readonly ChangeHighlight[];
  readonly listings: Listings;
}

/** `part` is the share of all the run's chunks that these are. */
export function findHighlights(
  scored: ScoredChunks,
  histories: readonly History[],
  k: number,
  part: number,
): Highlights {
  const { facts, labels, scores, against, observe, chunkAt, pipeline } = scored;
  const observedAt = (row: number): Float32Array =>
    pipeline.grid.fields ? new Float32Array(0) : toObservedCurve(pipeline.grid, observe(chunkAt(row)));
  const exhibit = (history: History, row: number, versus: number): Highlight => {
    const observed = observedAt(row);
    const bound = (side: "min" | "max"): Float32Array =>
      pipeline.grid.fields ? observed : boundOf(chunkAt(row), side, pipeline);
    return {
      ...sampledChunkOf(scored, row),
      observed,
      extremes: { low: bound("min"), high: bound("max") },
      cluster: labels[row],
      against: versus,
      listing: lister(scored)(history),
    };
  };

  const outlierCounts = indices(k).fill(0);
  const isOutlier = (row: number): boolean => scores[row] > OUTLIER_THRESHOLD;
  for (let row = 0; row < scores.length; row++) if (isOutlier(row)) outlierCounts[labels[row]]++;
  const odd = histories
    .filter(({ rows }) => rows.some(isOutlier))
    .map((history) => ({ ...history, row: greatest(history.rows, (row) => scores[row]) }));
  const compared = histories.filter(({ changes }) => changes.length > 0);
  const changed = compared
    .map((history) => ({ ...history, ...greatest(history.changes, ({ score }) => score || 0) }))
    .filter(({ score }) => score > CHANGE_THRESHOLD);
  return {
    outlierCounts,
    compared: compared.length,
    changed: changed.length,
    outliers: lowest(odd, SHOWN, ({ row }) => -scores[row]).map((one) => exhibit(one, one.row, against[one.row])),
    changes: lowest(changed, SHOWN, ({ score }) => -score).map((one) => {
      const others = one.references.filter((row) => row !== one.row);
      return {
        ...exhibit(one, one.row, one.usual),
        score: one.score,
        usual: envelopeOf(others.map(observedAt)),
        usualMean: median(others.map((row) => facts[row].mean)),
      };
    }),
    listings: listSeries(scored, histories, part),
  };
}

export function mergeHighlights(a: Highlights, b: Highlights): Highlights {
  return {
    outlierCounts: a.outlierCounts.map((count, cluster) => count + b.outlierCounts[cluster]),
    compared: a.compared + b.compared,
    changed: a.changed + b.changed,
    outliers: lowest([...a.outliers, ...b.outliers], SHOWN, ({ score }) => -score),
    changes: lowest([...a.changes, ...b.changes], SHOWN, ({ score }) => -score),
    listings: mergeListings(a.listings, b.listings),
  };
}
