import { defineTable } from "../table.ts";

export const clusterLabels = defineTable({
  name: "cluster_labels",
  about: "",
  columns: {
    cluster: ["integer", ""],
    attribute: ["text", ""],
    value: ["text", ""],
    count: ["integer", ""],
    share: ["number", ""],
    lift: ["number", ""],
  },
});
