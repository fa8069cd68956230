import { defineTable } from "../table.ts";

export const kScores = defineTable({
  name: "k_scores",
  about:
    "The evidence for the choice of k, from the sample. The k with the highest silhouette / (1 + (6 / separation)^2) is chosen.",
  columns: {
    k: ["integer", "A number of clusters that was tried."],
    inertia: ["number", "Its best inertia, scaled up to all chunks."],
    silhouette: ["number", "Its mean silhouette, from -1 to 1."],
    separation: [
      "number",
      "The gap between its two closest clusters, in standard deviations. Under 4.5 they run into one another.",
    ],
    chosen: ["boolean", "Whether the run used it."],
  },
});
