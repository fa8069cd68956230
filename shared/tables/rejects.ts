import { defineTable } from "./table.ts";

export const rejects = defineTable({
  name: "rejects",
  about: "Everything that was set aside.",
  columns: {
    file: ["text", "The file, for a row."],
    line: ["integer", "The line that an editor shows; in a format without lines, the record's number."],
    series_id: ["text", "The series, where it is known."],
    reason: ["text", "Why."],
    text: ["text", "The row as written, or the particulars."],
    points: ["integer", "How many rows or values it stands for."],
  },
});
