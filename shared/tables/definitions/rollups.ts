import { defineTable } from "../table.ts";
import { windows } from "./windows.ts";

export const rollups = defineTable({
  name: "rollups",
  about: "The same as windows for each --rollup length, from merged sketches.",
  current: true,
  columns: { every: ["text", "The length, such as 1h or 1d."], ...windows.columns },
});
