import { defineTable } from "../table.ts";

export const clusterStats = defineTable({
  name: "cluster_stats",
  about: "Every numeric column by cluster, clustered on or not. A series or a chunk counts once, with its mean.",
  columns: {
    cluster: ["integer", "The cluster."],
    attribute: ["text", "The column."],
    count: ["integer", "Members that have a number in it."],
    mean: ["number", "Their mean."],
    stddev: ["number", "Their sample deviation; NULL for one member."],
    min: ["number", "The least."],
    max: ["number", "The greatest."],
  },
});
