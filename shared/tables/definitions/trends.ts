import { defineTable } from "../table.ts";

export const trends = defineTable({
  name: "trends",
  about: "Each window against the --trend windows before it, where those have any events.",
  current: true,
  columns: {
    series_id: ["text", "The series."],
    window_start: ["time", "The window's first instant."],
    baseline: ["number", "The median of the earlier windows' events."],
    delta: ["number", "The window's median less the baseline."],
    score: ["number", "How far its events rank above (or, if negative, below) the earlier ones, in standard errors."],
    direction: ["text", "up for a score of 3 or more, down for -3 or less, and otherwise steady."],
  },
});
