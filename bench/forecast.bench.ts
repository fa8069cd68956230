import { join, resolve } from "node:path";
import { indices } from "../shared/math/statistics.ts";
import { readCases, writeCases } from "./futures.ts";
import { POINTS_A_DAY, writeFleet } from "./generate.ts";
import { type Benchmark, DATA, type Measured, printTable, RUNS, race, ratio, SERIESFLOCK } from "./measure.ts";

const forecastOf = (file: string): string[] => [...SERIESFLOCK, "forecast", file, "--horizon", "48h", "--json"];

function compare(title: string, names: readonly string[], runs: readonly Measured[]): void {
  const cellsOf = (measure: "seconds" | "processorSeconds" | "megabytes", digits: number): string[] => [
    ...runs.map((run) => run[measure].toFixed(digits)),
    ratio(runs[1][measure] / runs[0][measure]),
  ];
  printTable(title, [
    ["", ...names, "ratio"],
    ["seconds", ...cellsOf("seconds", 2)],
    ["CPU seconds", ...cellsOf("processorSeconds", 2)],
    ["peak MB", ...cellsOf("megabytes", 0)],
  ]);
}

export const benchmark: Benchmark = async (folder) => {
  const laps = Math.min(RUNS, 3);
  if (DATA) {
    const cases = readCases(DATA, "m4");
    // On so few series, much of the time goes to starting up and compiling.
    for (const copies of [1, 10]) {
      const all = indices(copies).flatMap((copy) =>
        cases.map((one) => ({ ...one, rows: one.rows.map(([id, ...rest]) => [`${id}-${copy}`, ...rest]) })),
      );
      writeCases(join(folder, "m4.csv"), all, "value");
      const runs = race(
        [forecastOf("m4.csv"), [process.execPath, resolve("bench/peers/mstl.mjs"), "m4.csv"]],
        folder,
        copies === 1 ? RUNS : 1,
      );
      compare(`${all.length} hourly series of M4, from a CSV, whole process`, ["seriesflock", "augurs' MSTL"], runs);
    }
  } else console.log("\nThe race with augurs is skipped: it needs SERIESFLOCK_DATA.");
  const files = [1000, 10_000].map((series) => {
    writeFleet(join(folder, `${series}.csv`), series, 7 * POINTS_A_DAY);
    return `${series}.csv`;
  });
  compare("A week at five minutes", ["1,000 series", "10,000 series"], race(files.map(forecastOf), folder, laps));
};
