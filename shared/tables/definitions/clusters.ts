import { defineTable } from "../table.ts";

export const clusters = defineTable({
  name: "clusters",
  about: "One row for each cluster.",
  columns: {
    cluster: ["integer", "Its id."],
    size: ["integer", "Its chunks."],
    share: ["number", "Its share of all chunks."],
    description: ["text", "What its members look like, in words."],
    example_series_id: ["text", "The member nearest to the centroid."],
  },
});
