import { defineTable } from "../table.ts";

export const clusterStats = defineTable({
  name: "cluster_stats",
  about: "",
  columns: {
    cluster: ["integer", ""],
    attribute: ["text", ""],
    count: ["integer", ""],
    mean: ["number", ""],
    stddev: ["number", ""],
    min: ["number", ""],
    max: ["number", ""],
  },
});
