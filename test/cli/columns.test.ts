import { expect, it } from "vitest";
import { aligned } from "../../shared/report/terminal/columns.ts";

it("aligns wide and combining characters by their width on screen", () => {
  const rows = aligned(
    [
      ["東京", "1"],
      ["e\u0301", "22"],
      ["abcde", "3"],
    ],
    (column) => column === 1,
  );
  expect(rows).toEqual([
    ["東京 ", " 1"],
    ["e\u0301    ", "22"],
    ["abcde", " 3"],
  ]);
});
