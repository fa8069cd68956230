import { defineTable } from "../table.ts";

export const windows = defineTable({
  name: "windows",
  about: "",
  columns: {
    series_id: ["text", ""],
    dimension_hash: ["text", ""],
    window_start: ["time", ""],
    window_end: ["time", ""],
    samples: ["integer", ""],
    min: ["number", ""],
    p25: ["number", ""],
    p50: ["number", ""],
    p75: ["number", ""],
    p90: ["number", ""],
    p95: ["number", ""],
    p99: ["number", ""],
    max: ["number", ""],
    mean: ["number", ""],
    stddev: ["number", ""],
    variance: ["number", ""],
    histogram: ["text", ""],
  },
});
