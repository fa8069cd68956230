import { join } from "node:path";
import { writeFleet } from "./generate.ts";
import { type Benchmark, peer, printTable, RUNS, race, ratio, SERIESFLOCK } from "./measure.ts";

const [SERIES, POINTS] = [5000, 2016];
const MOST_MEGABYTES = 1000;

export const benchmark: Benchmark = async (folder) => {
  writeFleet(join(folder, "week.csv"), SERIES, POINTS);
  const correlate = [...SERIESFLOCK, "correlate", "week.csv", "--compare", "values", "--json"];
  const runs = race(
    [correlate, [...correlate, "--max-lag", "0"], [...peer("correlate.py"), "week.csv"]],
    folder,
    Math.min(RUNS, 3),
  );
  const names = ["seriesflock: Pearson, Spearman, lags, Granger", "seriesflock --max-lag 0", "pandas corr: Pearson"];
  const theirs = runs[2];
  printTable("The ten strongest partners of 5,000 series × 2,016 points, from a long CSV, whole process, all cores", [
    ["", "time", "peak memory", "faster than pandas"],
    ...runs.map(({ seconds, megabytes }, i) => [
      names[i],
      `${seconds.toFixed(1)} s`,
      `${megabytes.toFixed(0)} MB`,
      ratio(theirs.seconds / seconds),
    ]),
  ]);
  const strongest = Math.abs(JSON.parse(runs[1].stdout).strongest[0].pearson);
  if (Math.abs(strongest - Number(theirs.stdout)) > 1e-9) {
    throw new Error(`The strongest correlation is ${strongest}, and pandas finds ${theirs.stdout}`);
  }
  if (runs[0].megabytes > MOST_MEGABYTES) throw new Error(`correlate took over ${MOST_MEGABYTES} MB`);
};
