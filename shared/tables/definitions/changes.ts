import { defineTable } from "../table.ts";

export const changes = defineTable({
  name: "changes",
  about: "",
  columns: {
    series_id: ["text", ""],
    chunk_start: ["time", ""],
    score: ["number", ""],
    from_cluster: ["integer", ""],
    to_cluster: ["integer", ""],
  },
});
