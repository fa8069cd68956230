import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { correlate, levels } from "../../cli/library.ts";
import { longCsv } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const VALUE = fc.constantFrom(null, 0, 0, 1, 2, -0.5, 0.1, 1e-9, 1e12, -1e100);
const SERIES = fc.tuple(fc.integer({ min: 0, max: 3 }), fc.array(VALUE, { maxLength: 30, size: "max" }));

it.each([
  ["correlate", correlate],
  ["levels", levels],
])(
  "%s accounts for every point and draws no NaN, however short, broken or lopsided the series",
  async (_name, task) => {
    const { store, file } = workspace();
    const check = async (all) => {
      const series = Object.fromEntries(all.map(([first, rest], i) => [`s${i}`, [first, ...rest]]));
      const settings = { id: ["id"], time: "time", value: ["value"], step: "1h", minOverlap: 3 };
      const { points, rejected, report } = await task(file("f.csv", longCsv(series)), {
        store,
        workers: 1,
        ...settings,
      });
      const read = Object.values(series).flatMap((values) => values.filter((value) => value !== null));
      expect(points + rejected).toBe(read.length);
      expect(/<main>.*<\/main>/s.exec(readFileSync(report, "utf8"))[0]).not.toMatch(/NaN|Infinity|undefined/);
    };
    await fc.assert(fc.asyncProperty(fc.array(SERIES, { minLength: 2, maxLength: 4 }), check), {
      seed: 1,
      numRuns: 25,
    });
  },
);
