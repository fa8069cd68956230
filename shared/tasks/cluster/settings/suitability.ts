import { type Distance, effortOf, followsTime } from "../../../analysis/clustering/distance.ts";
import { InputError } from "../../../core/errors.ts";
import { grouped } from "../../../core/wording.ts";
import type { ClusterSettings } from "./index.ts";

/** The kinds of feature whose values lie in time order. */
const IN_TIME_ORDER: readonly ClusterSettings["features"][] = ["auto", "raw", "shape", "sax"];
/** One distance then takes about a tenth of a second. */
const MAX_EFFORT = 5e8;
/** A matrix of all distances then takes 100 MB. */
const MAX_PAIRWISE_SAMPLE = 5000;

/** Refuses a method, distance and kind of feature that make no sense together, and names some that do. */
export function checkMethod(settings: ClusterSettings, isTable: boolean): void {
  const fault = faultOf(settings, isTable);
  if (fault) throw new InputError(fault);
}

function faultOf(settings: ClusterSettings, isTable: boolean): string | undefined {
  const { method, distance, band, linkage, features, normalize, sampleSize = 0 } = settings;
  const isElastic = distance === "dtw" || distance === "msm";
  const asked = method === "kshape" ? "--method kshape" : `--distance ${distance}`;
  if (isTable && features !== "auto" && features !== "raw") {
    return "--features is for series, and a table has plain records. Leave it out, or choose another --layout.";
  }
  if (method === "kshape" && distance !== undefined) {
    return `--method kshape has a distance of its own. Leave --distance out, or give --method medoids --distance ${distance}.`;
  }
  if (isTable && followsTime(settings)) {
    return `${asked} lines series up in time, and a table has plain records. Leave it out, or give --method medoids --distance euclidean.`;
  }
  if (method === "kmeans" && isElastic) {
    return `k-means averages series point by point, which ${asked} does not. Give --method medoids ${asked}.`;
  }
  if (band !== undefined && !isElastic) {
    return "--band limits how far an elastic distance may warp. Leave it out, or give --method medoids --distance dtw.";
  }
  if (linkage !== undefined && method !== "hierarchical") {
    return "--linkage says how a hierarchy is built. Leave it out, or give --method hierarchical.";
  }
  if (followsTime(settings) && !IN_TIME_ORDER.includes(features)) {
    return `${asked} lines values up in time, and --features ${features} has no time order. Give --features raw or --features shape.`;
  }
  if (features === "behaviour" && (normalize ?? "auto") !== "auto") {
    return `--features behaviour weighs level and shape by itself, so it takes no --normalize ${normalize}. Leave one of them out.`;
  }
  if (followsTime(settings) && (normalize === "auto" || normalize === "fleet")) {
    return `${asked} compares values in time order, which --normalize ${normalize} does not give. Give --normalize z or none.`;
  }
  if (method === "kshape" && normalize === "none") {
    return "--method kshape ignores level and size, which --normalize none asks to compare. Leave that out, or give --method medoids --distance dtw.";
  }
  if (method !== "kmeans" && sampleSize > MAX_PAIRWISE_SAMPLE) {
    return `--method ${method} compares the sample's series in pairs, so --sample-size can be ${grouped(MAX_PAIRWISE_SAMPLE)} at most. Lower it, or give --method kmeans.`;
  }
  return undefined;
}

export function checkEffort(metric: Distance, width: number): void {
  if (metric.band === 0 || effortOf(metric, width) <= MAX_EFFORT) return;
  throw new InputError(
    `--distance ${metric.kind} over ${grouped(width)} values with a band of ${grouped(metric.band)} steps would take hours. Give a narrower --band, a longer --step or --features shape.`,
  );
}
