import { choice, columns, decimal, duration, expression, optional, preset, toggle, whole } from "./kinds.ts";

export const preparing = {
  combine: optional(toggle, "Treats the --value columns of one id as a single vector series."),
  transform: preset(
    choice(["auto", "none", "rate", "increase"]),
    "auto",
    "For counters: rate is the change a second, and increase the change a step. auto transforms the metrics that only rise.",
  ),
  workload: optional(
    columns,
    "The labels under which short-lived series are one thing, such as namespace,service. Worked out if not given; none joins no series.",
  ),
  histograms: preset(
    choice(["quantiles", "buckets"]),
    "quantiles",
    "Series with a label le become the p50, p95 and p99 of their workload, or stay buckets.",
  ),
  aggregate: optional(
    choice(["mean", "sum", "count", "min", "max", "last"]),
    "How the points at one instant or within one step become one value; their mean if not given. With sum and count, an empty step is 0.",
  ),
  chunk: optional(
    duration,
    "Cuts each series into calendar chunks (1h, 1d, 1w, 1mo, 1y), which are clustered separately.",
  ),
  step: optional(duration, "The spacing of the grid that series are put on. Taken from the data if not given."),
  fill: preset(
    choice(["linear", "previous", "zero"]),
    "linear",
    "How gaps in the grid are filled. With previous and zero, they count as observed.",
  ),
  align: optional(
    choice(["window", "pad", "resample"]),
    "For whole series: one shared clock; each from its own start, padded with zeros; or stretched to one length. If not given, window where the series cover about the same span, else resample.",
  ),
  minCoverage: preset(decimal(0, 1), 0.5, "Chunks with less of their grid observed go to rejects."),
  having: optional(expression, "Keeps the chunks for which this is true, given points, mean, stddev, min and max."),
  clip: optional(decimal(0.1, 1000), "Caps values at this many robust deviations from the chunk's median."),
  normalize: optional(
    choice(["auto", "z", "none", "fleet"]),
    "auto compares the shapes of series that have one, and the levels of the others. z compares only shapes, and none levels too; fleet is none with each --combine column scaled across all series. If not given, auto, or z with a named --features.",
  ),
  saxLength: preset(whole(1, 1000), 24, "Letters in a SAX word."),
  saxAlphabet: preset(whole(2, 26), 5, "Letters to choose from in a SAX word."),
};
