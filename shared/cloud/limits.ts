// What AWS cannot do is refused by the plan, before any money is spent on it.

import { InputError } from "../core/errors.ts";
import type { Settings } from "../core/settings/index.ts";
import { counted, grouped } from "../core/wording.ts";
import { MANIFEST, readSplits } from "../engine/input/plan.ts";
import { chooseSizes } from "../engine/input/sizing.ts";
import { type CheckedRequest, type EachStep, placesOf, type RunState, type Step } from "../engine/stage.ts";
import { sum } from "../math/statistics.ts";
import { withParquetSizes } from "../read/sizes.ts";
import { isWorthCutting, type Split } from "../read/splits.ts";
import { estimateBytes } from "../read/text/source.ts";
import { selectFiles } from "../stores/selection.ts";
import type { InputFile, Inputs, ObjectStore, Stores } from "../stores/stores.ts";
import { taskNamed } from "../tasks/registry.ts";
import type { WorkerConfig } from "./deployment.ts";
import { type Counts, divide, historyEvents, itinerary } from "./ranges.ts";

/** Step Functions ends an execution at 25,000 events. The rest is kept for retries, which take 3 each. */
const HISTORY_BUDGET = 20_000;
const GIB = 2 ** 30;
/** What one invocation can be trusted to read in its 15 minutes. */
const INVOCATION_GIB = 16;

/** What the plan can be trusted to scan for places to cut, which is lighter work. */
const SCAN_GIB = 40;

/** What a stage's own estimate may come to in one invocation. It may be out by half as much again. */
const EFFORT_SECONDS = 600;

/** Whether the invocation that does a whole small run has time for this stage too. */
export async function fitsOneInvocation(step: EachStep, state: RunState, stores: Stores): Promise<boolean> {
  const effort = await taskNamed(state.task).effortOf?.(step.name, state, stores);
  return !effort || effort.seconds * state[step.over] <= EFFORT_SECONDS / 2;
}

/** For an invocation with `count` splits or shards. The size of some stages is known only once the input is read. */
export async function checkEffort(step: EachStep, state: RunState, count: number, stores: Stores): Promise<void> {
  const effort = await taskNamed(state.task).effortOf?.(step.name, state, stores);
  if (!effort || effort.seconds * count <= EFFORT_SECONDS) return;
  throw new InputError(
    `${effort.work} would take one Lambda about ${grouped((effort.seconds * count) / 60)} minutes, above the limit of ${EFFORT_SECONDS / 60} for its 15. ${effort.cure}`,
  );
}

/** Judges the files that a run selects. Footers are read only where there is enough for it to matter. */
export async function checkListing(
  files: readonly InputFile[],
  request: CheckedRequest,
  inputs: Inputs,
): Promise<void> {
  const selected = selectFiles(files, placesOf(request), request.checked);
  if (sum(selected.map(({ size }) => size)) <= SCAN_GIB * GIB) return;
  checkFiles(await withParquetSizes(selected, inputs), request.checked);
}

/** To cut a text file, the plan must scan all of it: a line break inside quotes can only be recognised from the start. */
export function checkFiles(files: readonly InputFile[], settings: Settings): void {
  const { splitBytes } = chooseSizes({ estimatedBytes: sum(files.map(estimateBytes)), estimatedPoints: 0 }, settings);
  const scanned = files.filter((file) => isWorthCutting(file, splitBytes) && estimateBytes(file) === file.size);
  const gibibytes = sum(scanned.map(({ size }) => size)) / GIB;
  if (gibibytes <= SCAN_GIB) return;
  throw new InputError(
    `Files that need cutting, such as ${scanned[0].name}, hold ${grouped(gibibytes)} GiB, above the ${SCAN_GIB} GiB that one Lambda can scan. Store them as files of under ${grouped(splitBytes / 2 ** 20)} MiB each.`,
  );
}

export async function checkRunFits(
  state: RunState,
  { maxRounds }: Settings,
  { concurrency }: WorkerConfig,
  objects: ObjectStore,
): Promise<void> {
  checkHistory(taskNamed(state.task).workflow.steps, state, concurrency, maxRounds);
  if (await objects.get(MANIFEST.key(state), { start: 0, end: 1 }))
    checkSplits(await readSplits(objects, state), concurrency);
}

export function checkHistory(steps: readonly Step[], counts: Counts, concurrency: number, rounds: number): void {
  const eventsAt = (most: number): number => historyEvents(itinerary(steps, counts, concurrency, most));
  if (eventsAt(rounds) <= HISTORY_BUDGET) return;
  const cure =
    eventsAt(1) <= HISTORY_BUDGET
      ? `Lower --max-rounds from ${grouped(rounds)}.`
      : "Raise --shard-points and --split-bytes, shorten the lookback, or divide the series among several jobs.";
  throw new InputError(
    `${counted(counts.splits, "split")} and ${counted(counts.shards, "shard")} could take ${grouped(eventsAt(rounds))} events of Step Functions history, above the limit of ${grouped(HISTORY_BUDGET)}. ${cure}`,
  );
}

export function checkSplits(splits: readonly Split[], concurrency: number): void {
  const parts = new Map<string, number>();
  for (const { file } of splits.flat()) parts.set(file.key, (parts.get(file.key) ?? 0) + 1);
  const bytesOf = ({ file }: Split[number]): number => estimateBytes(file) / (parts.get(file.key) ?? 1);
  for (const [first, end] of divide(splits.length, concurrency, false)) {
    const pieces = splits.slice(first, end).flat();
    const gibibytes = sum(pieces.map(bytesOf)) / GIB;
    if (gibibytes <= INVOCATION_GIB) continue;
    const { file, part } = pieces.reduce((a, b) => (bytesOf(b) > bytesOf(a) ? b : a));
    const cure = part
      ? "Lower --split-bytes."
      : "Such a file cannot be cut into parts: store it as plain CSV, or as several files of under 2 GiB of text each.";
    throw new InputError(
      `With ${file.name}, one Lambda would read about ${grouped(gibibytes)} GiB, above the limit of ${INVOCATION_GIB} GiB for its 15 minutes. ${cure}`,
    );
  }
}
