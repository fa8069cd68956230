import { defineTable } from "../../tables/table.ts";

export const anomalies = defineTable({
  name: "anomalies",
  about: "One row for each stretch of time in which a series was not as expected.",
  columns: {
    series_id: ["text", "The series."],
    metric: ["text", "What it measures."],
    start_time: ["time", "The first unexpected point; for silent, when the first missing one was due."],
    end_time: ["time", "The last."],
    kind: ["text", "spike, dip, shift_up, shift_down, drift_up, drift_down, erratic, silent or stuck."],
    observed: [
      "number",
      "In the data's units: a shift's or a drift's new level, or else the farthest value; NULL for silent.",
    ],
    expected: ["number", "What it would usually have been."],
    score: [
      "number",
      "How certain it is, and from 5 on how much it stands out. Scores compare across series, files and runs.",
    ],
    incident: ["integer", "The incident that it is part of."],
  },
});

export const incidents = defineTable({
  name: "incidents",
  about: "Anomalies that belong together. A lone one is an incident of one series.",
  columns: {
    incident: ["integer", "Its id, which later runs of the job keep."],
    start_time: ["time", "When it began."],
    end_time: ["time", "When its last anomaly ended."],
    series: ["integer", "The series that it touched."],
    share: ["number", "Their share of all series."],
    description: ["text", "What happened, and what those series have in common."],
    score: ["number", "Its anomalies' scores, taken together."],
    has_ended: ["boolean", "False if it lasts to the end of the input."],
    status: ["text", "new, worse, ongoing, resolved or muted, as of this run."],
    is_new: ["boolean", "Whether its status is new."],
  },
});

export const DETECTION_TABLES = [anomalies, incidents];

export const DETECTION_QUERIES = {
  "The worst incidents": `SELECT job, incident, start_time, end_time, series, description, score
FROM latest_incidents
ORDER BY score DESC
LIMIT 50`,
};
