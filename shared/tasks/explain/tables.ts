import { defineTable } from "../../tables/table.ts";

export const causes = defineTable({
  name: "causes",
  about: "The suspects for what changed at a moment. They are leads, not proof. It is empty if nothing changed.",
  columns: {
    rank: ["integer", "From 1 for the likeliest."],
    suspect: ["text", "The value of --by, or else the entity or the series."],
    score: ["number", "The weight of the signs against it. It compares only within one run."],
    start_time: ["time", "When it began to move."],
    description: ["text", "What moved, from what was expected to what was seen."],
  },
});

export const differences = defineTable({
  name: "differences",
  about: "What each series did after a moment, and what was expected. Replaced pods go by the newest one's id.",
  columns: {
    series_id: ["text", "The series."],
    metric: ["text", "What it measures."],
    suspect: ["text", "What it belongs to, as in causes."],
    expected: ["number", "The mean while it changed, or else after the moment. NULL with no past, and in a silence."],
    observed: ["number", "The same mean of what was seen. NULL in a silence."],
    change: ["number", "Observed less expected, in the data's units."],
    start_time: ["time", "When the change began. NULL if there was none."],
    score: ["number", "Its peak, in units of the series' own noise, range and level."],
    certainty: ["number", "In standard deviations: how hard it is to put down to chance."],
    verdict: ["text", "unchanged, likely, certain or material; new for a series with no past."],
  },
});
