import { expect, it } from "vitest";
import { selector } from "../../shared/stores/selection.ts";

it.each([
  ["*.csv", "../data/.a.csv", true],
  ["*.csv", "a.csv.gz", false],
  ["/*.csv", "old/a.csv", false],
  ["./old", "old/x/a.csv", true],
  ["old/", "old", false],
  ["old/", "x/old/a", true],
  ["a[1].csv", "a[1].csv", true],
  ["a[1].csv", "a1.csv", false],
  ["!a", "b", false],
  ['+(a|b) "c" $^@', '+(a|b) "c" $^@', true],
  ["{a,b*}.csv", "x/bc.csv", true],
])("whether %s matches %s is %s", (pattern, path, matches) => {
  expect(selector({ include: [pattern] })(path)).toBe(matches);
});
