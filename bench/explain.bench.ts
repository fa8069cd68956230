import { join } from "node:path";
import { POINTS_A_DAY, writeFleet } from "./generate.ts";
import { type Benchmark, printTable, race, ratio, SERIESFLOCK } from "./measure.ts";

const SERIES = 10_000;

export const benchmark: Benchmark = async (folder) => {
  const rows = [1, 4].map((days) => {
    writeFleet(join(folder, "fleet.csv"), SERIES, days * POINTS_A_DAY);
    const at = `2026-01-${String(4 + days).padStart(2, "0")}T23:00`;
    const commands = [["run"], ["explain", "--at", at]].map((words) => [
      ...SERIESFLOCK,
      ...words,
      "fleet.csv",
      "--json",
    ]);
    const [run, explain] = race(commands, folder);
    return [
      `${SERIES} × ${days * POINTS_A_DAY}`,
      ...[run, explain].map(({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`),
      ratio(explain.seconds / run.seconds),
      ratio(explain.processorSeconds / run.processorSeconds),
    ];
  });
  printTable("The last hour explained, beside a default run, whole process, all cores", [
    ["series × points", "run", "explain", "time", "processor time"],
    ...rows,
  ]);
};
