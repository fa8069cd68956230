import { defineTable } from "./table.ts";

export const runs = defineTable({
  name: "runs",
  about: "One row for each finished run.",
  columns: {
    task: ["text", "What the run did, such as run or predict."],
    started_at: ["time", "When it started."],
    finished_at: ["time", "When it finished."],
    settings: ["text", "The settings as JSON, with those that were worked out filled in."],
    series: ["integer", "Series with a result."],
    chunks: ["integer", "Chunks with a result; a whole series is one chunk."],
    points: ["integer", "Points in those chunks, after duplicates were merged."],
    rejected: ["integer", "Rows and values set aside: the sum of points in rejects."],
    duplicates: ["integer", "Values averaged into another of the same series and instant."],
    k: ["integer", "The number of clusters."],
    rounds: ["integer", "Rounds over all the data."],
    converged: ["boolean", "False if --max-rounds ended the fit."],
    inertia: ["number", "The sum of squared distances to the centroids, over the chunks in the fit."],
    holdout_inertia: ["number", "The same sum over the held-out chunks."],
    explained_variance: ["number", "The share of the features' variance in pc1 and pc2."],
  },
});
