import { defineTable } from "../table.ts";

export const changes = defineTable({
  name: "changes",
  about: "How each chunk differs from the other chunks of its series, for series with three or more.",
  columns: {
    series_id: ["text", "The series."],
    chunk_start: ["time", "When the chunk's period starts."],
    score: [
      "number",
      "Its median distance to the other chunks, over theirs to one another. About 1 is usual; above 1.5 counts as changed.",
    ],
    from_cluster: ["integer", "The commonest cluster among the other chunks."],
    to_cluster: ["integer", "This chunk's cluster."],
  },
});
