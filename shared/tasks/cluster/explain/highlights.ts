// The series that a report shows by name: the highest scores, at most one for each series.

import { greatest, lowest } from "../../../math/ranking.ts";
import { median } from "../../../math/statistics.ts";
import type { Listing } from "../../../series/listing.ts";
import type { Labeller } from "../model.ts";
import { CHANGE_THRESHOLD, type Change } from "./changes.ts";
import { type Envelope, envelopeOf } from "./curves.ts";
import { listingOf } from "./listings.ts";
import { chunkOf, detached, isOutlier, type Labelled, type Member, type ShardMember } from "./members.ts";
import { observedCurve } from "./observed.ts";

/** One chunk to draw. */
export interface Highlight extends Member {
  /** Its curve in the data's units, with NaN where it had no point. Empty for a table's record. */
  readonly observed: Float32Array;
  readonly extremes: { readonly low: Float32Array; readonly high: Float32Array };
  /** That of its series, which may not be in the sample. */
  readonly listing: Listing;
}

/** Outliers, and changes. */
export const MOST_HIGHLIGHTS = 12;

export const highest = <T extends Pick<Member, "id" | "score">>(all: readonly T[]): T[] =>
  lowest(all, MOST_HIGHLIGHTS, ({ score }) => -score);

function exhibit(member: ShardMember, series: readonly ShardMember[], labeller: Labeller): Highlight {
  const [observed, low, high] = (["mean", "min", "max"] as const).map((how) =>
    labeller.grid.fields ? new Float32Array(0) : observedCurve(chunkOf(member), labeller, how),
  );
  return { ...detached(member), observed, extremes: { low, high }, listing: listingOf(series, labeller) };
}

export function farthestOutliers({ series, labeller }: Labelled): Highlight[] {
  const odd = series
    .filter((own) => own.some(isOutlier))
    .map((own) => ({ ...greatest(own, ({ score }) => score), own }));
  return highest(odd).map(({ own, ...member }) => exhibit(member, own, labeller));
}

export interface ChangeHighlight extends Highlight {
  /** Over the chunks that it was compared with, in the data's units. */
  readonly usual: Envelope;
  readonly usualMean: number;
}

/** `changes` are by series. Each has the `score` of its change, and is held `against` the series' usual cluster. */
export function greatestChanges(changes: readonly (readonly Change[])[], labeller: Labeller): ChangeHighlight[] {
  const changed = changes.filter(hasChanged).map((own) => {
    const change = greatest(own, ({ score }) => score || 0);
    return { ...change, id: change.member.id, series: own.map(({ member }) => member) };
  });
  return highest(changed).map(({ member, series, score, usual, references }) => {
    const others = references.filter((other) => other !== member);
    return {
      ...exhibit(member, series, labeller),
      score,
      against: usual,
      usual: envelopeOf(others.map((other) => observedCurve(chunkOf(other), labeller, "mean"))),
      usualMean: median(others.map(({ mean }) => mean)),
    };
  });
}

export const hasChanged = (series: readonly Change[]): boolean => series.some(({ score }) => score > CHANGE_THRESHOLD);
