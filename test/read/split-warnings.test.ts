import { expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { read } from "./support.ts";

const ROWS = 3000;
const european = (i) => `${String(1 + (i % 28)).padStart(2, "0")}.01.2026 00:00`;
const iso = (i) => `2026-01-${String(1 + (i % 28)).padStart(2, "0")}T00:00:00Z`;
const fileOf = (heading, timeAt, valueAt) =>
  [heading, ...range(ROWS).map((i) => `h${Math.floor(i / 28)};${timeAt(i)};${valueAt(i)}`), ""].join("\n");

it.each([
  [
    "points that separate thousands",
    fileOf("host;time;load", european, (i) => (i % 2 ? 900 + (i % 99) : `1.${100 + (i % 899)}`)),
    'f.txt, line 2, "1.100": Points were read as separating thousands',
  ],
  [
    "points that are decimal marks",
    fileOf("host;time;load", iso, (i) => `1.${100 + (i % 899)}`),
    'f.txt, line 2, "1.100": Points were read as decimal marks',
  ],
  ["a row of units", fileOf("host;time;load\n;;kW", iso, (i) => i % 9), "f.txt, line 2"],
])("warns of %s once, whether or not the file is cut into splits", async (_, text, warning) => {
  const [whole, divided] = [await read(text), await read(text, { splitBytes: 20_000 })];
  expect(divided.splits).toBeGreaterThan(2);
  expect(divided.warnings).toEqual([expect.stringContaining(warning)]);
  expect(divided.warnings).toEqual(whole.warnings);
  expect(divided.series).toEqual(whole.series);
});
