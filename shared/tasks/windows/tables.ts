import { defineTable, type TableDefinition } from "../../tables/table.ts";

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

export const trends = defineTable({
  name: "trends",
  about: "Each window against those before it, where there are any.",
  current: true,
  columns: {
    series_id: ["text", "The series."],
    window_start: ["time", "The window's first instant."],
    baseline: ["number", "The median of the earlier windows' events."],
    delta: ["number", "The window's median less the baseline."],
    score: ["number", "How far its events lie above (or, if negative, below) the earlier ones."],
    direction: [
      "text",
      "up for a score of 3 or more, down for -3 or less, else steady; NULL if neither could be reached.",
    ],
  },
});

export const rollups = defineTable({
  name: "rollups",
  about: "The same as windows for each --rollup length, from merged sketches.",
  current: true,
  columns: { every: ["text", "The length, such as 1h or 1d."], ...windows.columns },
});

export const CURRENT_TABLES: readonly TableDefinition[] = [windows, trends, rollups];

export const WINDOWS_QUERIES = {
  "The strongest trends": `SELECT job, series_id, window_start, direction, baseline, delta, score
FROM trends
ORDER BY abs(score) DESC
LIMIT 50`,
};
