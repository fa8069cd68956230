import { defineTable } from "../table.ts";

export const assignments = defineTable({
  name: "assignments",
  about:
    "One row for each chunk. Statistics and sax describe the points as read, before any filling; with --combine, those of the first value column.",
  columns: {
    series_id: ["text", "The series."],
    chunk_start: ["time", "When the chunk's period starts; NULL for a whole series."],
    cluster: ["integer", "Its cluster."],
    distance: ["number", "How far its features are from the centroid."],
    outlier_score: [
      "number",
      "How many robust deviations farther out it lies than its cluster's median member; 0 if nearer.",
    ],
    is_outlier: ["boolean", "Whether the score is above 4."],
    points: ["integer", "Its points."],
    mean: ["number", "Their mean."],
    stddev: ["number", "Their sample standard deviation."],
    min: ["number", "The least."],
    max: ["number", "The greatest."],
    sax: ["text", "Its SAX word."],
    pc1: ["number", "Its place on the first principal component of the features."],
    pc2: ["number", "Its place on the second."],
    attributes: [
      "map",
      "The input's other columns. A number that varies within the series gives its mean, and a text that does gives (varies).",
    ],
    held_out: ["boolean", "Whether --holdout kept it out of the fit."],
  },
});
