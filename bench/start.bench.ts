import { type Benchmark, printTable, RUNS, race, ratio, SERIESFLOCK } from "./measure.ts";

export const benchmark: Benchmark = async (folder) => {
  const commands = [
    [...SERIESFLOCK, "--help"],
    [process.execPath, "-e", "0"],
  ];
  const [ours, bare] = race(commands, folder, 5 * RUNS).map(({ seconds }) => 1000 * seconds);
  printTable("Start-up", [
    ["seriesflock --help", "node -e 0", "as long"],
    [`${ours.toFixed(0)} ms`, `${bare.toFixed(0)} ms`, ratio(ours / bare)],
  ]);
};
