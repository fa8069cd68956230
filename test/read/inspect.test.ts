import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { inspect } from "../../cli/library.ts";
import { workspace } from "../support/workspace.ts";

const TEXT = [
  "Meter readings",
  "meter;day;clock;load",
  ...["00:00;1,5", "00:15;2", "00:15;4", "00:30;oops", "01:00;5", "01:15;6", "01:30;7"].map(
    (rest) => `a;15.03.2024;${rest}`,
  ),
].join("\n");

it("counts what it read, and finds the step and the gaps", async () => {
  expect(await inspect(workspace().file("f.csv", TEXT))).toMatchObject({
    format: "csv",
    traits: ["semicolons", "header on line 2"],
    layout: "long",
    series: 1,
    points: 6,
    duplicates: 1,
    rejected: 1,
    start: "2024-03-15T00:00:00Z",
    end: "2024-03-15T01:30:00Z",
    step: "15m",
    gaps: 1,
    longestGap: { seriesId: "a", after: "2024-03-15T00:15:00Z", length: "45m" },
    examples: [{ line: 6, reason: "the value is not a number" }],
    warnings: [],
  });
});

it("prints flags that say the same, and stores nothing", () => {
  const space = workspace();
  const { stdout } = space.cli(["inspect", "-"], { input: TEXT });
  expect(stdout).toContain("a  1.5, 3, 5 from 2024-03-15T00:00:00Z");
  const flags = "--layout long --id meter --time day,clock --value load --decimal , --time-format dmy";
  expect(stdout).toContain(flags);
  const again = space.cli(["inspect", "-", "--json", ...flags.split(" ")], { input: TEXT });
  expect(JSON.parse(again.stdout)).toMatchObject({ points: 6, end: "2024-03-15T01:30:00Z", chosen: {} });
  expect(readdirSync(space.folder)).toEqual([]);
});
