import { defineTable } from "../table.ts";

export const trends = defineTable({
  name: "trends",
  about: "",
  columns: {
    series_id: ["text", ""],
    window_start: ["time", ""],
    baseline: ["number", ""],
    delta: ["number", ""],
    score: ["number", ""],
    direction: ["text", ""],
  },
});
