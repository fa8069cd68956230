import { fleetScalesOf } from "../../../analysis/features/index.ts";
import type { CycleName } from "../../../analysis/words/habits.ts";
import { TEXTURE } from "../../../analysis/words/parameters.ts";
import { medianShape } from "../../../analysis/words/shape.ts";
import { timelineOf } from "../../../analysis/words/timeline.ts";
import { greatest } from "../../../math/ranking.ts";
import { withoutGaps } from "../../../math/selection.ts";
import { indices } from "../../../math/statistics.ts";
import { extent } from "../../../math/thinning.ts";
import type { FoundCluster } from "../findings.ts";
import type { GroupModel } from "../model.ts";
import type { Sketch } from "../result.ts";
import { trackOf } from "./curves.ts";
import { reducedTo } from "./observed.ts";
import type { Examined } from "./summary.ts";

const LENGTH = 24;
/** A level is drawn against a large value in the fleet, so that idle looks idle. Bursts get at least this share of it. */
const LEAST_TOP = 0.25;

/**
 * A cluster at a glance. Where its members share a shape, that fills the height. Otherwise it shows one member from zero
 * up, since a median of bursts at different times would be flat. The cluster must have members.
 */
export function sketchOf({ examined, subject }: FoundCluster, model: GroupModel): Sketch {
  const [scale] = fleetScalesOf(model.featurizer) ?? [];
  const large = scale && !scale.isUnlike ? scale.high : 0;
  const curves = examined.map(({ observed }) => trackOf(observed, 0, model.combined));
  const { kind } = timelineOf(model);
  const whole = kind === "day" || kind === "week" || kind === "year" ? kind : "all";
  if (subject) {
    const cycles = subject === "span" ? [] : cyclesOf(examined, subject);
    const shape = withoutGaps(medianShape(cycles.length > 0 ? cycles : curves));
    const over = cycles.length === 0 ? whole : subject === "week" || subject === "year" ? subject : "day";
    return { over, heights: scaled(reducedTo(shape, Math.min(LENGTH, shape.length)), []) };
  }
  const { habits, observed, extremes = observed } = representativeOf(examined);
  const { min, low, middle, high, max } = habits[0];
  const hasBursts = Math.max(max - middle, middle - min) > TEXTURE.burst * (high - low);
  const known = withoutGaps(trackOf(hasBursts ? extremes : observed, 0, model.combined));
  const values = reducedTo(known, Math.min(LENGTH, known.length), hasBursts ? "extreme" : "mean");
  return { over: whole, heights: scaled(values, [0, hasBursts ? LEAST_TOP * large : large]) };
}

/** The typical day, week or year of each member that has one. */
export const cyclesOf = (examined: readonly Examined[], cycle: CycleName): Float32Array[] =>
  examined.flatMap(({ habits }) => habits[0].cycles[cycle] ?? []);

/** The member that ranks nearest to the middle in both its median and its greatest value. */
export function representativeOf(examined: readonly Examined[]): Examined {
  const [byMiddle, byMax] = (["middle", "max"] as const).map((figure) => {
    const all = examined.map(({ habits }) => habits[0][figure]);
    return all.map((own) => Math.abs(all.reduce((total, other) => total + Math.sign(other - own), 0)));
  });
  return examined[greatest(indices(examined.length), (i) => -byMiddle[i] - byMax[i])];
}

/** From 0 to 1, on a scale that also takes in `anchors`. A short curve is stretched to the usual length. */
function scaled(values: Float32Array, anchors: readonly number[]): number[] {
  const [low, high] = extent(values, anchors);
  return indices(values.length > 0 ? LENGTH : 0).map((i) => {
    const value = values[Math.floor(((i + 0.5) * values.length) / LENGTH)];
    return Math.round((100 * (value - low)) / (high - low || 1)) / 100;
  });
}
