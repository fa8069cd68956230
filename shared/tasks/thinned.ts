import { extremePlaces } from "../math/thinning.ts";
import type { Points } from "../series/chunk.ts";

/** For a chart: a copy of points and of any curves beside them, with the extremes of so many stretches. */
export function thinnedCurves<Curves extends Points>(curves: Curves, stretches: number): Curves {
  const kept = extremePlaces(curves.times, [curves.values], stretches);
  const thinned = Object.entries(curves).map(([name, all]) => [
    name,
    new Float64Array(kept).map((place) => all[place]),
  ]);
  return Object.fromEntries(thinned);
}
