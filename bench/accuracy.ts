// The adjusted Rand index of each method on the UCR sets, beside the published ones. Arguments: the methods to run,
// and `anomalies` for the measures of detection, with `held-out` on the files that were not tuned on too.

import type { RunOptions } from "../cli/library.ts";
import { indices, sum } from "../shared/math/statistics.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";
import { printDetectionAccuracy } from "./detection.ts";
import { printDetectionParts } from "./detection-parts.ts";
import { foresight } from "./foresight.ts";
import { type LabelledSet, prepareSets, type Score, score } from "./labelled.ts";
import { DATA, printTable } from "./measure.ts";

const METHODS: Record<string, (k: number) => RunOptions> = {
  default: (k) => ({ k }),
  "default-own-k": () => ({}),
  raw: (k) => ({ k, features: "raw" }),
  shape: (k) => ({ k, features: "shape" }),
  dwt: (k) => ({ k, features: "dwt" }),
  dft: (k) => ({ k, features: "dft" }),
  kshape: (k) => ({ k, method: "kshape" }),
  medoids: (k) => ({ k, method: "medoids" }),
  "medoids-dtw": (k) => ({ k, method: "medoids", distance: "dtw" }),
  "medoids-msm": (k) => ({ k, method: "medoids", distance: "msm" }),
  hierarchical: (k) => ({ k, method: "hierarchical" }),
};
const PUBLISHED = ["euclidean_kmeans", "kshape", "kasba", "randomnet", "r_clustering"];
const SEEDS = Number(process.env.SERIESFLOCK_BENCH_SEEDS ?? 3);
/** A smaller difference on one set is neither a win nor a loss. */
const TIE = 0.01;

const mean = (values: readonly number[]): number => sum(values) / values.length;
const figure = (value: number | undefined): string => value?.toFixed(3) ?? "";

/** The mean over the seeds, set by set. */
async function scoreAll(method: string, sets: readonly LabelledSet[]): Promise<Score[]> {
  const scores: Score[] = [];
  for (const set of sets) {
    const runs: Score[] = [];
    for (const i of indices(SEEDS)) runs.push(await score(set, { ...METHODS[method](set.k), seed: i + 1 }));
    scores.push({ index: mean(runs.map(({ index }) => index)), seconds: mean(runs.map(({ seconds }) => seconds)) });
    console.error(`${method}, ${set.name}: ${runs.map(({ index }) => figure(index)).join(" ")}`);
  }
  return scores;
}

function printResults(sets: readonly LabelledSet[], methods: readonly string[], results: readonly Score[][]): void {
  printTable(`Adjusted Rand index, mean of ${SEEDS} seeds`, [
    ["set", ...methods, ...PUBLISHED.map((column) => `${column} (published)`)],
    ...sets.map(({ name, published }, i) => [
      name,
      ...results.map((scores) => figure(scores[i].index)),
      ...PUBLISHED.map((column) => figure(published[column])),
    ]),
  ]);
  printTable(`Over all ${sets.length} sets`, [
    ["method", "mean index", "processor seconds"],
    ...results.map((scores, i) => [
      methods[i],
      figure(mean(scores.map(({ index }) => index))),
      sum(scores.map(({ seconds }) => seconds)).toFixed(0),
    ]),
  ]);
  const comparisons = PUBLISHED.map((column) => {
    const covered = indices(sets.length).filter((i) => sets[i].published[column] !== undefined);
    const theirs = covered.map((i) => Number(sets[i].published[column]));
    const cells = results.map((scores) => {
      const ours = covered.map((i) => scores[i].index);
      const [wins, losses] = [1, -1].map((sign) => ours.filter((index, i) => sign * (index - theirs[i]) > TIE).length);
      return `${figure(mean(ours))} (${wins}-${losses})`;
    });
    return [column, String(covered.length), figure(mean(theirs)), ...cells];
  });
  printTable("Mean index (wins-losses) on the sets that each published method covers", [
    ["published", "sets", "its mean", ...methods],
    ...comparisons,
  ]);
}

const USUAL = [...Object.keys(METHODS), "anomalies"];
const CHOICES = [...USUAL, "held-out", "parts"];
const asked = process.argv.length > 2 ? process.argv.slice(2) : USUAL;
const wanted = asked.filter((name) => !["anomalies", "held-out", "parts"].includes(name));
const unknown = wanted.find((name) => !(name in METHODS));
if (unknown) throw new Error(`There is no method ${unknown}. Choose from ${CHOICES.join(", ")}.`);

await withTemporaryFolder(async (folder) => {
  if (!DATA) return console.log("The accuracy benchmark is skipped: SERIESFLOCK_DATA is not set.");
  if (asked.includes("anomalies")) await printDetectionAccuracy(DATA, asked.includes("held-out"));
  if (asked.includes("parts")) await printDetectionParts(DATA);
  if (wanted.length === 0) return;
  const sets = prepareSets(DATA, folder);
  const results: Score[][] = [];
  for (const method of wanted) results.push(await scoreAll(method, sets));
  printResults(sets, wanted, results);
  const seeds = [1, 2, 3, 4, 5];
  const foreseen = [await foresight(DATA, seeds), await foresight(DATA, seeds, true)];
  printTable("What the clusters of one week of Bitbrains CPU say about another, with no flags, over five seeds", [
    ["clustered", "k", "load", "rhythm"],
    ...foreseen.map(({ k, load, rhythm }, i) => [
      i ? "second week" : "first week",
      String(k),
      figure(load),
      figure(rhythm),
    ]),
  ]);
});
