import { forecastCases, type Outcome, readCases, SIZE_RULES, scoresOf, sizingOf, youngOutcomes } from "./futures.ts";
import { type Benchmark, DATA, printTable } from "./measure.ts";

type Measure = keyof ReturnType<typeof scoresOf>;

/** The parameters were tuned on every other series, from the first. */
function rowsOf(name: string, all: readonly Outcome[], measures: readonly Measure[]): string[][] {
  const parts = { all, "tuned on": all.filter((_, i) => i % 2 === 0), "held out": all.filter((_, i) => i % 2 === 1) };
  return Object.entries(parts).map(([part, some]) => {
    const scores = scoresOf(some);
    return [`${name}, ${part}`, ...measures.map((measure) => scores[measure].toFixed(3))];
  });
}

export const benchmark: Benchmark = async () => {
  if (!DATA) return console.log("\nforecast-accuracy is skipped: it needs SERIESFLOCK_DATA.");
  printTable("M4's hourly series, 48 hours ahead", [
    ["", "sMAPE", "MASE", "MSIS", "band covers"],
    ...rowsOf("M4", await forecastCases(readCases(DATA, "m4"), "value"), ["smape", "mase", "msis", "covered"]),
  ]);
  const vms = readCases(DATA, "vms");
  const [whole, young] = [await forecastCases(vms, "cpu_pct"), await youngOutcomes(vms)];
  const measures = ["error", "pinball", "covered", "smape"] as const;
  printTable("The VMs' CPU, a week ahead", [
    ["", "mean error", "pinball loss", "band covers", "sMAPE"],
    ...rowsOf("two weeks", whole, measures),
    ...rowsOf("three days, borrowing", young.borrowing, measures),
    ...rowsOf("three days, alone", young.alone, measures),
  ]);
  printTable("The VMs' sizes", [
    ["", "CPU freed", "hours above the size"],
    ...Object.entries(SIZE_RULES).map(([name, sizeOf]) => {
      const { freed, hours } = sizingOf(whole, sizeOf);
      return [name, `${(100 * freed).toFixed(1)}%`, String(hours)];
    }),
  ]);
};
