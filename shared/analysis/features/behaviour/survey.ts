// A first look at a sample's series, before anything is known of what they share.

import { spreadOf } from "../../../math/vectors.ts";
import type { FeatureSample } from "../kind.ts";
import { OUTLINE } from "../parameters.ts";
import { averageCells, type Cycles, chooseCycles, layoutFinder } from "./cells.ts";
import { type Decomposition, decompose } from "./decompose.ts";
import { centre, smoothnessOf } from "./gaps.ts";
import { type FleetScale, fitFleetScale, fleetWeight } from "./size.ts";

interface Look extends Decomposition {
  /** Whether its outline is large enough to matter, whether one of its cycles is, and whether either is a shape. */
  readonly moves: boolean;
  readonly repeats: boolean;
  readonly hasShape: boolean;
}

export function surveyOf(sample: FeatureSample): { scale: FleetScale; cycles: Cycles; look(row: number): Look } {
  const { series, walls, step, areColumns, scratch } = sample;
  const spreads = series.map(spreadOf);
  const [scale, cycles] = [fitFleetScale(spreads, areColumns), chooseCycles(walls[0], step)];
  const layoutOf = layoutFinder(cycles);
  function look(row: number): Look {
    const [layout, { mean }] = [layoutOf(walls[row]), spreads[row]];
    const parts = decompose(averageCells(series[row], layout), cycles, layout, scratch);
    const moves = fleetWeight(centre(parts.outline), mean, scale, false) > 0;
    const repeats = parts.cycles.some(
      ({ swing, regularity }) => regularity * fleetWeight(swing, mean, scale, true) > 0.5,
    );
    return {
      ...parts,
      moves,
      repeats,
      hasShape: repeats || (moves && smoothnessOf(parts.outline) > OUTLINE.bold.smoothness[1]),
    };
  }
  return { scale, cycles, look };
}
