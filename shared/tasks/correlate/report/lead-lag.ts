import { figure } from "../../../core/figures.ts";
import { greatest } from "../../../math/ranking.ts";
import { indices } from "../../../math/statistics.ts";
import { chart, legend } from "../../../report/kit/blocks.ts";
import { dot } from "../../../report/kit/chart.ts";
import { type Content, html } from "../../../report/kit/html.ts";
import type { Grid } from "../../../series/grid.ts";
import { instantAt } from "../../../series/positions.ts";
import type { Aligned, Relation } from "../statistics/relation.ts";
import { coefficient } from "../wording.ts";

/** Over more steps than this, a lead of a few is too small to see. */
const SHOWN_STEPS = 200;

export function pValue(p: number): string {
  return p < 1e-4 ? "<0.0001" : figure(p, 2);
}

/** The two series in standard deviations, around the step at which they move the most together. */
export function overlay(pair: Aligned[], names: string[], lag: number, grid: Grid, timezone?: string): Content {
  const [first, second] = pair.map(({ values, observed }) => values.map((value) => value * Math.sqrt(observed - 1)));
  const shared = indices(grid.length - lag).filter((i) => !Number.isNaN(first[i] + second[i + lag]));
  const middle = greatest(shared, (i) => Math.abs(first[i] * second[i + lag]));
  const count = Math.min(grid.length, Math.max(SHOWN_STEPS, 4 * lag));
  const from = Math.max(0, Math.min(grid.length - count, middle - Math.floor(count / 2)));
  const xs = indices(count).map((i) => instantAt(grid, from + i));
  return [
    chart({
      label: `${names[0]} and ${names[1]}, in standard deviations`,
      x: { timezone },
      xs,
      size: "short",
      lines: [second, first].map((values, i) => ({
        name: names[1 - i],
        tone: 1 - i,
        weight: "thin",
        values: values.subarray(from, from + count),
      })),
    }),
    legend(names.map((name, i) => [i, name])),
  ];
}

/** The correlation at each lag, with the best one marked. */
export function lagPlot(correlations: Float64Array, { best_lag: lag, lag_correlation: r }: Relation): Content {
  const maxLag = (correlations.length - 1) / 2;
  const xs = indices(correlations.length).map((i) => i - maxLag);
  return [
    chart({
      label: "The correlation at each lag",
      x: { whole: true },
      y: { low: -1, high: 1 },
      xs,
      places: xs.map((steps) => `Lag ${figure(steps, 6)}`),
      size: "short",
      lines: [{ name: "Correlation", tone: "ink", weight: "thin", values: correlations }],
      marks: [dot(lag, r, { tone: "alert", tip: `Lag ${lag}\n${coefficient(r)}` })],
    }),
    html`<p class="caption">Correlation by lag, in steps. Right of 0, the first series leads.</p>`,
  ];
}
