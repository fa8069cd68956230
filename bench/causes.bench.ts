import { join } from "node:path";
import { indices, sum } from "../shared/math/statistics.ts";
import { blames, explainOrdinaryFleet, generatedRank, petShopRanks } from "./causes.ts";
import { FAULTS } from "./faults.ts";
import { type Benchmark, DATA, printTable } from "./measure.ts";

const [SEEDS, FLEETS, MOST_FAILED] = [24, 200, 2];

const mean = (values: readonly number[]): number => sum(values) / values.length;
const within = (ranks: readonly number[], places: number): number => mean(ranks.map((rank) => Number(rank <= places)));
const hits = (ranks: readonly number[]): string => [1, 3].map((places) => within(ranks, places).toFixed(2)).join(", ");
/** The parameters were chosen on every second case. */
const halves = (all: readonly number[]): (readonly number[])[] => [
  ...[0, 1].map((half) => all.filter((_, i) => i % 2 === half)),
  all,
];

async function inTurn<T>(count: number, work: (index: number) => Promise<T>): Promise<T[]> {
  const results = [];
  for (const index of indices(count)) results.push(await work(index));
  return results;
}

export const benchmark: Benchmark = async () => {
  const rows = [["", "tuned on", "held out", "all"]];
  const misses = [];
  if (!DATA) console.log("\nThe public sets are skipped: SERIESFLOCK_DATA is not set.");
  for (const [hasGraph, first, three] of DATA
    ? ([
        [true, 0.55, 0.9],
        [false, 0.4, 0.75],
      ] as const)
    : []) {
    const [name, ranks] = [`pet shop, ${hasGraph ? "graph" : "no graph"}`, await petShopRanks(String(DATA), hasGraph)];
    rows.push([name, ...halves(ranks).map(hits)]);
    if (within(ranks, 1) < first || within(ranks, 3) < three) misses.push(name);
  }
  for (const [set, floor] of DATA ? Object.entries({ asd: 0.9, smd: 0.8 }) : []) {
    const shares = await blames(join(String(DATA), "labelled", set));
    rows.push([`blame on ${set}`, ...halves(shares).map((some) => mean(some).toFixed(3))]);
    if (mean(shares) < floor) misses.push(set);
  }
  for (const hasGraph of [true, false]) {
    for (const fault of FAULTS) {
      const ranks = await inTurn(SEEDS, (seed) => generatedRank(fault, seed, hasGraph));
      const parts = [ranks.slice(0, SEEDS / 2), ranks.slice(SEEDS / 2), ranks];
      rows.push([`generated ${fault}, ${hasGraph ? "graph" : "no graph"}`, ...parts.map(hits)]);
    }
  }
  printTable("The cause is first, and among the first three", rows);
  const quiet = await inTurn(FLEETS, explainOrdinaryFleet);
  const [failed, ranked] = [quiet.filter(({ material }) => material > 0), quiet.filter(({ changed }) => changed > 0)];
  console.log(
    `\nOf ${FLEETS} fleets with no change, ${failed.length} fail the gate, and ${ranked.length} get a suspect.`,
  );
  if (failed.length > MOST_FAILED) misses.push("the gate");
  if (misses.length > 0) throw new Error(`Below the floor: ${misses.join("; ")}`);
};
