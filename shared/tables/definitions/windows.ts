import { defineTable } from "../table.ts";

export const windows = defineTable({
  name: "windows",
  about: "The distribution of each series' events in each window that has any.",
  current: true,
  columns: {
    series_id: ["text", "The series; with no id columns, the value column's name."],
    dimension_hash: [
      "text",
      "A hash of the id columns' names and values, in any order, without any that names the metric.",
    ],
    window_start: ["time", "The window's first instant."],
    window_end: ["time", "The first instant after it."],
    samples: ["integer", "Its events."],
    min: ["number", "The least value."],
    p25: [
      "number",
      "The 25th percentile. Each is within 1% of the sorted values' item floor(share × samples), from 0.",
    ],
    p50: ["number", "The median."],
    p75: ["number", "The 75th percentile."],
    p90: ["number", "The 90th percentile."],
    p95: ["number", "The 95th percentile."],
    p99: ["number", "The 99th percentile."],
    max: ["number", "The greatest value."],
    mean: ["number", "The mean."],
    stddev: ["number", "The sample deviation (n - 1); NULL for one event."],
    variance: ["number", "The sample variance (n - 1); NULL for one event."],
    histogram: ["text", "JSON: the seven edges and six counts of equal bins from min to max."],
  },
});
