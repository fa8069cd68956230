// What each part of the detector is worth: its parameters are set so that it does nothing, and the measures are taken again.

import { join } from "node:path";
import { run } from "../cli/library.ts";
import { kernel as scans } from "../shared/analysis/detection/kernel/scans.wasm.ts";
import * as detection from "../shared/analysis/detection/parameters.ts";
import { kernel as model } from "../shared/analysis/normal/kernel/model.wasm.ts";
import * as normal from "../shared/analysis/normal/parameters.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";
import { filesOf, findIn, PLANTED_COLUMNS, plantedCells, SETS } from "./detection.ts";
import { averagePrecision } from "./detection-measures.ts";
import { printTable } from "./measure.ts";

const NEVER = Number.POSITIVE_INFINITY;

const WITHOUT: Record<string, readonly [parameters: object, changes: object]> = {
  nothing: [{}, {}],
  rhythm: [normal.RHYTHM, { gain: 0 }],
  "calendar effects": [normal.CALENDAR, { mostUsed: 0 }],
  "noise that grows with the value": [normal.SPREAD, { mostGrowth: 0 }],
  "spread by slot": [normal.SPREAD, { significance: NEVER }],
  "leeway in height": [normal.LEEWAY, { noise: NEVER }],
  "leeway in time": [normal.LEEWAY, { time: 0 }],
  peers: [normal.PEERS, { least: NEVER }],
  "a series' habits": [detection.TRANSIENTS, { overHabit: 0 }],
  "shifts and drifts": [detection.CHANGES, { ceiling: NEVER }],
  "grown noise": [detection.ERRATIC, { factor: NEVER }],
  "whether it matters": [
    detection.MATTERS,
    { leastChange: 0, ofRange: { blip: 0, other: 0 }, ofDeviation: 0, ofLevels: 0 },
  ],
  "the fleet's tail": [detection.FLEET, { farBeyond: 0 }],
  bursts: [detection.INCIDENTS, { excess: NEVER }],
  "routine bursts": [detection.INCIDENTS, { otherDays: [] }],
};

/** On the labelled files that the method was tuned on, so that the others stay unseen. */
async function measures(data: string): Promise<string[]> {
  const cells: string[] = [];
  for (const { set, table } of SETS) {
    const trials = [];
    for (const { file, labels } of filesOf(data, set, false))
      trials.push({ labels, finds: (await findIn(file, 0))[table] });
    cells.push(averagePrecision(trials).toFixed(2));
  }
  const week = await withTemporaryFolder((store) => run(join(data, "bitbrains/week.csv.gz"), { store, workers: 1 }));
  return [...cells, ...(await plantedCells([1])), String(week.incidents)];
}

export async function printDetectionParts(data: string): Promise<void> {
  const rows = [["without", ...SETS.map(({ set }) => set), ...PLANTED_COLUMNS, "Bitbrains incidents"]];
  for (const [part, [parameters, changes]] of Object.entries(WITHOUT)) {
    const before = { ...parameters };
    Object.assign(parameters, changes);
    for (const kernel of [model, scans]) kernel.reload();
    rows.push([part, ...(await measures(data))]);
    Object.assign(parameters, before);
  }
  for (const kernel of [model, scans]) kernel.reload();
  printTable("The detector without each of its parts", rows);
}
