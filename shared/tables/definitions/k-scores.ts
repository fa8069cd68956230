import { defineTable } from "../table.ts";

export const kScores = defineTable({
  name: "k_scores",
  about: "The evidence for the choice of k, from the sample.",
  columns: {
    k: ["integer", "A number of clusters that was tried."],
    inertia: ["number", "Its best inertia, scaled up to all chunks."],
    silhouette: ["number", "Its mean silhouette, from -1 to 1."],
    chosen: ["boolean", "Whether the run used it."],
  },
});
