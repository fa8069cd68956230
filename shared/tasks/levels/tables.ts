import { defineTable } from "../../tables/table.ts";

export const levels = defineTable({
  name: "levels",
  about: "Each series' typical values. A series with fewer different values than --k has fewer levels.",
  columns: {
    series_id: ["text", "The series."],
    level: ["integer", "From 0 for the lowest."],
    center: ["number", "The mean of the level's values, in the series' own unit."],
    low: ["number", "Values from here up belong to it: halfway to the level below, or the series' least value."],
    high: ["number", "Where the next level starts, or the series' greatest value."],
    share: ["number", "The share of the time spent in it. A value holds until the next, but not across a hole."],
  },
});
