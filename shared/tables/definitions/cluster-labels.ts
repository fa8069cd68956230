import { defineTable } from "../table.ts";

export const clusterLabels = defineTable({
  name: "cluster_labels",
  about: "Each cluster's commonest values (up to 1,000) of every text column, and of numeric ones with few values.",
  columns: {
    cluster: ["integer", "The cluster."],
    attribute: ["text", "The column."],
    value: ["text", "The value, as written."],
    count: ["integer", "Members that have it."],
    share: ["number", "The count over the cluster's size."],
    lift: ["number", "The share over that in all clusters together; above 1 where the cluster has more than its part."],
  },
});
