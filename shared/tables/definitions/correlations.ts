import { defineTable } from "../table.ts";

export const correlations = defineTable({
  name: "correlations",
  about: "",
  columns: {
    series_a: ["text", ""],
    series_b: ["text", ""],
    points: ["integer", ""],
    pearson: ["number", ""],
    spearman: ["number", ""],
    best_lag: ["integer", ""],
    lag_correlation: ["number", ""],
    granger_p_ab: ["number", ""],
    granger_p_ba: ["number", ""],
  },
});
