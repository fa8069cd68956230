import { defineTable } from "../table.ts";

export const itemsets = defineTable({
  name: "itemsets",
  about: "Each cluster's frequent word sets in the column that --terms names.",
  columns: {
    cluster: ["integer", "The cluster."],
    items: ["text", "The words, sorted and joined by spaces."],
    count: ["integer", "Members whose text has all of them."],
    support: ["number", "The count over the cluster's size."],
  },
});
