import { DAY, WEEK } from "../../../core/duration.ts";
import type { Extent } from "../../../series/grid.ts";
import { movedTo, timeSpanned } from "../../../series/positions.ts";
import type { Labeller } from "../model.ts";

/** A model of whole series on a shared clock, moved to where the data is if that lies outside its window.
 * With `linesUp`, the data is to be compared with it weekday for weekday and hour for hour. */
export function followWindow<T extends Labeller>(model: T, { first, last }: Extent, { linesUp = false } = {}): T {
  const { grid, dated } = model;
  const span = timeSpanned(grid);
  const [offset, overhang] = [first.value - grid.origin, last.value - grid.origin - span];
  if (grid.align !== "window" || (offset > -grid.step / 2 && overhang < -grid.step / 2)) return model;

  // Moving by whole days keeps the time of day, though the first readings be missing.
  const days = Math.round(offset / DAY) * DAY;
  const cut = Math.max(days - offset, overhang + grid.step - days);
  const shift = dated && cut < grid.step / 2 ? days : offset;
  // Out of phase, every curve would be unlike the model's, even where its features do not mind.
  const isInPhase = !dated || shift % WEEK === 0 || shift % span === 0;
  const turn = linesUp && !isInPhase ? phaseOf(model, shift) : undefined;
  // `behaviour` reads its rhythms from the clock. Turning helps an outline that is a single weekend, and spoils a trend.
  const [phase, possiblePhase] = model.featurizer.kind === "behaviour" ? [undefined, turn] : [turn];
  const norms = isInPhase || phase !== undefined ? model.norms : model.norms.map(({ curves: _, ...norm }) => norm);
  return { ...model, grid: movedTo(grid, grid.origin + shift), norms, phase, possiblePhase };
}

/** Where a window of whole weeks or days starts later by `shift`: how far to turn the data so that it starts as the model did. */
function phaseOf({ grid }: Labeller, shift: number): number | undefined {
  const period = [WEEK, DAY].find((length) => timeSpanned(grid) % length === 0);
  if (!period || grid.open || grid.months) return undefined;
  return Math.round((((shift % period) + period) % period) / grid.step) % grid.length;
}
