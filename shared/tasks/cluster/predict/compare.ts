import { nameDuration } from "../../../analysis/words/timeline.ts";
import { figure } from "../../../core/figures.ts";
import { quoted } from "../../../core/wording.ts";
import { ASSEMBLED, nothingLeft } from "../../../engine/input/assemble.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Chunk } from "../../../series/chunk.ts";
import type { Extent } from "../../../series/grid.ts";
import { positionFinder } from "../../../series/positions.ts";
import { usualStep } from "../../../series/step.ts";
import type { Stores } from "../../../stores/stores.ts";
import { sampleGroups, sampleOf } from "../grouping.ts";
import type { GroupModel } from "../model.ts";
import { CLUSTER_MANIFEST } from "../stages/plan.ts";
import { CHOSEN, type Chosen, misfit } from "./plan.ts";
import { followWindow } from "./window.ts";

/** The model is placed on the data's clock. `differences` are clauses about the data. */
export const COMPARED = new Slot<Chosen & { readonly differences: readonly string[] }>("compared");

/** Lengths and steps differ if one is over this many times the other. */
const [LENGTH_TOLERANCE, STEP_TOLERANCE] = [1.1, 1.5];

/** Sees how the data's span and step differ from the model's, and refuses data that the model would cut short. */
export async function compare(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [chosen, manifest, shards] = await Promise.all([
    CHOSEN.get(objects, state),
    CLUSTER_MANIFEST.get(objects, state),
    ASSEMBLED.all(objects, state, state.shards),
  ]);
  if (shards.every(({ chunks }) => chunks === 0)) throw nothingLeft(manifest, shards);
  const sampled = await sampleGroups(state, stores, shards, chosen.model.by);
  const differences = new Set<string>();
  const groups = chosen.model.groups.map((group) => {
    const own = sampleOf(sampled, group.group);
    if (!own || group.grid.fields) return group;
    const moved = followWindow(group, own.extent, chosen.model);
    const length = compareLength(moved, own.extent);
    if (length && length.ratio > LENGTH_TOLERANCE) throw misfit(manifest.inputs, chosen.modelRunId, length.words);
    for (const words of [length?.words, compareStep(moved, own.sample)]) if (words) differences.add(words);
    return moved;
  });
  await COMPARED.put(objects, state, { ...chosen, model: { ...chosen.model, groups }, differences: [...differences] });
  return state;
}

function nameSpan({ dated, settings }: GroupModel, span: number): string {
  return dated || settings.step !== undefined ? nameDuration(span) : `${figure(span, 6)} positions`;
}

function compareLength(model: GroupModel, extent: Extent): { ratio: number; words: string } | undefined {
  const { align, length, step, origin, open, binsMonths } = model.grid;
  const { first, last, longest } = extent;
  if (align !== "window" && align !== "pad") return undefined;
  const positionOf = (time: number): number => positionFinder(model.grid)(time, origin, step);
  const steps =
    align === "window" && (open || binsMonths)
      ? positionOf(last.value) - positionOf(first.value) + 1
      : Math.round((align === "window" ? last.value - first.value : longest.value) / step) + 1;
  const ratio = steps / length;
  if (ratio <= 1 && (align === "pad" || ratio * LENGTH_TOLERANCE >= 1)) return undefined;
  const subject = align === "pad" ? `${quoted(longest.id)} lasts` : "it spans";
  const rest = ratio > 1 ? ", so the points beyond that have no place" : "";
  const words = `${subject} ${nameSpan(model, steps * step)} and the model ${nameSpan(model, length * step)}${rest}`;
  return { ratio, words };
}

function compareStep(model: GroupModel, sample: readonly Chunk[]): string | undefined {
  const { grid, dated, settings } = model;
  if (grid.align === "resample" || grid.gapless || sample.every(({ tracks }) => tracks[0].times.length < 2))
    return undefined;
  const step = usualStep(sample, dated);
  // A step that was asked for is meant to average finer data.
  const isFiner = settings.step === undefined && step * STEP_TOLERANCE < grid.step;
  if (!isFiner && step <= STEP_TOLERANCE * grid.step) return undefined;
  return `its points are ${nameSpan(model, step)} apart and the model's ${nameSpan(model, grid.step)}`;
}
