import { defineTable } from "../../tables/table.ts";

export const correlations = defineTable({
  name: "correlations",
  about: "Each series with its --top partners. A pair in which each picks the other has a row either way round.",
  columns: {
    series_a: ["text", "The series."],
    series_b: ["text", "Its partner."],
    place: ["integer", "1 for its strongest partner, by the size of lag_correlation if clear_lead, else of pearson."],
    points: ["integer", "Steps at which both have a value."],
    pearson: ["number", "Pearson's correlation over those steps."],
    spearman: ["number", "Spearman's rank correlation over those steps; ties share their mean rank."],
    best_lag: ["integer", "The shift, in steps, at which the correlation is strongest; positive when a leads."],
    lag_correlation: ["number", "Pearson's correlation at that shift."],
    change_correlation: ["number", "The same, between the two series' changes from step to step."],
    clear_lead: ["boolean", "True if the changes agree at best_lag beyond chance, and clearly better than at lag 0."],
    shared_trend: ["boolean", "True if pearson is 0.5 or more in size and the changes do not bear it out."],
    granger_p_ab: ["number", "The F-test's p-value that a's past does not help to forecast b; NULL if untestable."],
    granger_p_ba: ["number", "The same, from b to a."],
    granger_order: ["integer", "Past steps in both tests; 0 if the overlap allows none."],
  },
});
