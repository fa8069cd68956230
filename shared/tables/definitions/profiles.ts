import { defineTable } from "../table.ts";

export const profiles = defineTable({
  name: "profiles",
  about:
    "What each cluster looks like, after filling and normalising. A grid of over 512 steps is averaged down to 512 positions; combined value columns follow one another. Percentiles are taken on about 250 members a cluster.",
  columns: {
    cluster: ["integer", "The cluster."],
    position: ["integer", "The place on the grid, from 0."],
    mean: ["number", "The mean of all members."],
    p10: ["number", "Their 10th percentile."],
    p50: ["number", "Their median."],
    p90: ["number", "Their 90th percentile."],
  },
});
