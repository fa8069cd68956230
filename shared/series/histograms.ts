// The buckets of Prometheus' histograms are series with a label `le`. Together they mean one thing: a distribution.

import { group } from "d3-array";
import { type Labels, labelsByConvention, type WorkloadLabels, workloadOf } from "../analysis/workloads/labels.ts";
import { QUANTILES } from "../analysis/workloads/parameters.ts";
import { quantilesOf } from "../analysis/workloads/quantiles.ts";
import type { Roles } from "../read/roles/roles.ts";
import type { Series } from "./chunk.ts";
import { labelledId, labelsOf } from "./labels.ts";

export interface BucketSeries {
  readonly series: Series;
  readonly bound: number;
  /** Without `le`. */
  readonly labels: Labels;
}

export function bucketsAmong(all: readonly Series[], roles: Roles): BucketSeries[] {
  const isInId = roles.id.includes("le");
  return all.flatMap((series) => {
    const mayBeBucket = isInId || "le" in series.attributes || series.id.includes('le="');
    if (!mayBeBucket || series.tracks.length !== 1) return [];
    const { le, ...labels } = labelsOf(series, roles);
    const bound = /^\+?inf/i.test(le) ? Number.POSITIVE_INFINITY : Number(le);
    return Number.isNaN(bound) ? [] : { series, bound, labels };
  });
}

/** The labels of the histogram that a bucket is pooled into. `kept` has those of the metrics whose workloads are known. */
function pooledLabels({ series, labels }: BucketSeries, kept: ReadonlyMap<string, WorkloadLabels>): Labels {
  return workloadOf(labels, kept.get(series.metric) ?? labelsByConvention([{ labels }]));
}

export const histogramId = (bucket: BucketSeries, kept: ReadonlyMap<string, WorkloadLabels>): string =>
  labelledId(pooledLabels(bucket, kept), bucket.series.metric);

/** Puts quantiles in the place of buckets. Buckets that were picked out of a histogram, without `+Inf`, stay. */
export function withQuantiles(
  all: readonly Series[],
  roles: Roles,
  kept: ReadonlyMap<string, WorkloadLabels>,
): Series[] {
  const histograms = [...group(bucketsAmong(all, roles), (bucket) => histogramId(bucket, kept)).values()].filter(
    (buckets) =>
      buckets.some(({ bound }) => Number.isFinite(bound)) && buckets.some(({ bound }) => !Number.isFinite(bound)),
  );
  const replaced = new Set(histograms.flat().map(({ series }) => series));
  const quantiles = histograms.flatMap((buckets) => {
    const [attributes, name] = [pooledLabels(buckets[0], kept), buckets[0].series.metric.replace(/_bucket$/, "")];
    const tracks = quantilesOf(
      buckets.map(({ series, bound }) => ({ ...series.tracks[0], bound })),
      Object.values(QUANTILES),
    );
    return Object.keys(QUANTILES).map((quantile, i) => {
      const metric = `${name}${/\w$/.test(name) ? "_" : " "}${quantile}`.trim();
      return { id: labelledId(attributes, metric), metric, attributes, tracks: [tracks[i]] };
    });
  });
  const ids = new Set(all.map(({ id }) => id));
  return [
    ...all.filter((one) => !replaced.has(one)),
    // A quantile that the input has too, from a recording rule, is taken from there.
    ...quantiles.filter(({ id, tracks }) => tracks[0].times.length > 0 && !ids.has(id)),
  ];
}
