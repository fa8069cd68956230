import { defineTable } from "../table.ts";

export const itemsets = defineTable({
  name: "itemsets",
  about: "",
  columns: {
    cluster: ["integer", ""],
    items: ["text", ""],
    count: ["integer", ""],
    support: ["number", ""],
  },
});
