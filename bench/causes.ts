// How often `explain` names the right cause, and how often its gate fails where nothing changed.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type ExplainResult, explain, query, type RunOptions } from "../cli/library.ts";
import { DAY, MINUTE } from "../shared/core/duration.ts";
import { isoTime } from "../shared/core/zone.ts";
import { seededRandom } from "../shared/math/random.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";
import { blame } from "./detection-measures.ts";
import { type Fault, faultyApplication } from "./faults.ts";
import { NOISES, ordinaryFleet } from "./ordinary-fleets.ts";

/** In a store of its own. Each of `files` is written there first, and `metrics.csv` is then the input. */
function explainIn(files: Record<string, string>, options: RunOptions, inputs?: string[]): Promise<ExplainResult> {
  return withTemporaryFolder((folder) => {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const graph = "calls.csv" in files ? join(folder, "calls.csv") : undefined;
    return explain(inputs ?? join(folder, "metrics.csv"), {
      store: join(folder, "store"),
      workers: 1,
      graph,
      ...options,
    });
  });
}

/** From 1, and Infinity if it is not among the first ten. */
const rankIn = ({ causes }: ExplainResult, cause: string): number =>
  causes.findIndex(({ suspect }) => suspect === cause) + 1 || Number.POSITIVE_INFINITY;

/** The rank of the service at fault, for each case of the pet shop that `isWanted` by its place. */
export async function petShopRanks(data: string, hasGraph: boolean, isWanted = (_: number) => true): Promise<number[]> {
  const path = (name: string): string => join(data, "causes", name);
  const cases = readFileSync(path("answers.csv"), "utf8").trim().split(/\r?\n/).slice(1);
  const ranks = [];
  for (const [fault, at, service, metric, cause] of cases.filter((_, i) => isWanted(i)).map((row) => row.split(","))) {
    const options = {
      at,
      target: `service=${service},metric=${metric}`,
      graph: hasGraph ? path("calls.csv") : undefined,
    };
    ranks.push(rankIn(await explainIn({}, options, [path("quiet.csv.gz"), path(`faults/${fault}.csv.gz`)]), cause));
  }
  return ranks;
}

export async function generatedRank(fault: Fault, seed: number, hasGraph: boolean): Promise<number> {
  const { metrics, calls, at, cause } = faultyApplication(fault, seed);
  return rankIn(await explainIn({ "metrics.csv": metrics, ...(hasGraph && { "calls.csv": calls }) }, { at }), cause);
}

/** For each labelled fault of a folder, the blame by `differences.score` over its window. */
export async function blames(folder: string): Promise<number[]> {
  const stored: Record<string, { faults: [string, string, string[]][] }> = JSON.parse(
    readFileSync(join(folder, "labels.json"), "utf8"),
  );
  const shares = [];
  for (const [name, { faults }] of Object.entries(stored)) {
    for (const [from, to, culprits] of faults) {
      const rows = await withTemporaryFolder(async (store) => {
        await explain(join(folder, `${name}.csv.gz`), { store, workers: 1, at: from, until: `${to}.001` });
        return query("SELECT series_id, score FROM differences", { store });
      });
      const finds = rows.map((row) => ({
        start: 0,
        end: 0,
        score: Number(row.score),
        seriesId: String(row.series_id),
      }));
      const seriesIds = finds.map(({ seriesId }) => seriesId);
      shares.push(blame([{ labels: { windows: [], scoredFrom: 0, faults: [[0, 0, culprits]], seriesIds }, finds }]));
    }
  }
  return shares;
}

/** On 20 hosts with 3 to 15 days behind them, at any time of day, for the half hour or the two hours that follow. */
export function explainOrdinaryFleet(seed: number): Promise<ExplainResult> {
  const random = seededRandom(seed, "gate");
  const pick = <T>(choices: readonly T[]): T => choices[Math.floor(random() * choices.length)];
  const [days, noises] = [pick([4, 10, 16]), Object.keys(NOISES)];
  const fleet = ordinaryFleet(noises[seed % noises.length], { hosts: 20, days, step: 5 * MINUTE }, seed);
  const at = Date.parse(fleet.split(",", 4)[3]) + Math.round((days - 1.1 + random()) * 288) * (DAY / 288);
  return explainIn({ "metrics.csv": fleet }, { at: isoTime(at), until: isoTime(at + pick([30, 120]) * MINUTE) });
}
