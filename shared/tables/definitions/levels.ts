import { defineTable } from "../table.ts";

export const levels = defineTable({
  name: "levels",
  about: "",
  columns: {
    series_id: ["text", ""],
    level: ["integer", ""],
    center: ["number", ""],
    low: ["number", ""],
    high: ["number", ""],
    share: ["number", ""],
  },
});
