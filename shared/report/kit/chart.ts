import { indices } from "../../math/statistics.ts";
import { type Axis, extent, numberAxis } from "./axes.ts";
import { type Content, type Html, html } from "./html.ts";
import { type Tone, toneClass } from "./tones.ts";

// Marks lie in a square that is stretched to the chart's size, while labels are placed by percentages. A chart
// therefore fits any width without a script, and its text and strokes keep their size.

const SIDE = 1000;
/** The most places along a chart that have a tooltip of their own. */
const READINGS = 49;

type Values = ArrayLike<number>;

/** Takes values to the square. */
export interface Plane {
  x(value: number): number;
  y(value: number): number;
}

export type Mark = (plane: Plane) => Content;

export interface Chart {
  /** What it shows, for those who cannot see it. */
  readonly label: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly marks: readonly Mark[];
  readonly size?: "short" | "tall";
  /** Tooltips for equally spaced places from the left edge to the right. */
  readonly readings?: readonly string[];
}

const shareOf = ({ low, high }: Axis, value: number): number => (value - low) / (high - low);

export function chart({ label, x, y, marks, size, readings }: Chart): Html {
  const place = (share: number): number => Math.round(SIDE * Math.min(1, Math.max(0, share)));
  const plane: Plane = { x: (value) => place(shareOf(x, value)), y: (value) => place(1 - shareOf(y, value)) };
  const across = x.ticks.map(
    ({ at, label }) => html`<text x="${plane.x(at) / 10}%" y="100%" dy="17" text-anchor="middle">${label}</text>`,
  );
  const up = y.ticks.map(
    ({ at, label }) => html`<text x="-7" y="${plane.y(at) / 10}%" dy="4" text-anchor="end">${label}</text>`,
  );
  const rules = [
    ...y.ticks.map(({ at }) => `M0 ${plane.y(at)}H${SIDE}`),
    ...x.ticks.map(({ at }) => `M${plane.x(at)} 0V${SIDE}`),
  ];
  const unit = y.unit && html`<text x="0" y="0" dy="-5">${y.unit}</text>`;
  const tips = readings && html` data-readings="${readings.join("\f")}"`;
  return html`<div class="chart ${size}"><svg role="img" aria-label="${label}"${tips}>${across}${up}${unit}<svg viewBox="0 0 ${SIDE} ${SIDE}" preserveAspectRatio="none"><path class="rules" d="${rules.join("")}"/>${marks.map((mark) => mark(plane))}</svg></svg></div>`;
}

/** Breaks at a missing value. A point that stands alone shows as a dot. */
function trace({ x, y }: Plane, xs: Values, ys: Values): string {
  let path = "";
  let left = 0;
  let top = 0;
  for (let i = 0; i < xs.length; i++) {
    if (!Number.isFinite(ys[i])) continue;
    const across = x(xs[i]);
    const down = y(ys[i]);
    path += i > 0 && Number.isFinite(ys[i - 1]) ? ` ${across - left} ${down - top}` : `M${across} ${down}l0 0`;
    left = across;
    top = down;
  }
  return path.replaceAll(" -", "-");
}

export interface Stroke {
  readonly tone?: Tone;
  readonly weight?: "faint" | "thin" | "dashed";
  readonly tip?: string;
}

function drawn(kind: string, path: string, { tone, weight, tip }: Stroke): Html {
  return html`<path class="${kind} ${toneClass(tone)} ${weight}" d="${path}"${tip && html` data-tip="${tip}"`}/>`;
}

export function line(xs: Values, ys: Values, stroke: Stroke = {}): Mark {
  return (plane) => drawn("line", trace(plane, xs, ys), stroke);
}

export function band(xs: Values, low: Values, high: Values, tone?: Tone): Mark {
  const runs: number[][] = [[]];
  for (let i = 0; i < xs.length; i++) {
    if (Number.isFinite(low[i] + high[i])) runs[runs.length - 1].push(i);
    else runs.push([]);
  }
  const outline = (plane: Plane, run: number[]): string =>
    trace(
      plane,
      [...run, ...run.toReversed()].map((i) => xs[i]),
      [...run.map((i) => high[i]), ...run.toReversed().map((i) => low[i])],
    );
  return (plane) => drawn("band", runs.map((run) => outline(plane, run)).join(""), { tone });
}

export function dot(x: number, y: number, stroke: Stroke = {}): Mark {
  return (plane) => drawn("dot", `M${plane.x(x)} ${plane.y(y)}h0`, stroke);
}

/** Filled rectangles, each from one corner to the opposite one. */
export function boxes(corners: readonly (readonly number[])[], stroke: Stroke = {}): Mark {
  return ({ x, y }) =>
    drawn("box", corners.map(([x1, y1, x2, y2]) => `M${x(x1)} ${y(y1)}H${x(x2)}V${y(y2)}H${x(x1)}z`).join(""), stroke);
}

/** A bare line that fills its box, for a glance at a shape. */
export function sparkline(values: Values, tone?: Tone): Html {
  const y = numberAxis(...extent(values));
  const plane: Plane = {
    x: (place) => Math.round((SIDE * place) / (values.length - 1 || 1)),
    y: (value) => Math.round(50 * (1 - shareOf(y, value))),
  };
  const path = drawn("line", trace(plane, indices(values.length), values), { tone, weight: "thin" });
  return html`<svg class="sparkline" viewBox="0 0 ${SIDE} 50" preserveAspectRatio="none" aria-hidden="true">${path}</svg>`;
}

export interface Line extends Stroke {
  /** A line without a name is left out of the tooltips. */
  readonly name?: string;
  readonly values: Values;
}

export interface LineChart extends Pick<Chart, "label" | "x" | "size"> {
  /** Rising. */
  readonly xs: Values;
  /** The last lies on top. */
  readonly lines: readonly Line[];
  readonly band?: { readonly name: string; readonly low: Values; readonly high: Values; readonly tone?: Tone };
  /** From the values, if not given. */
  readonly y?: Axis;
  readonly marks?: readonly Mark[];
}

/** Lines over a band, with a tooltip that reads their values off. */
export function lineChart({ xs, lines, band: range, marks = [], ...frame }: LineChart): Html {
  const all = [...lines.map(({ values }) => values), ...(range ? [range.low, range.high] : [])];
  const { x, y = numberAxis(...extent(...all), { ticks: 4 }) } = frame;
  const count = Math.min(READINGS, 4 * xs.length);
  let i = 0;
  const readings = indices(count).map((place) => {
    const wanted = x.low + ((x.high - x.low) * place) / (count - 1);
    while (i + 1 < xs.length && xs[i + 1] - wanted < wanted - xs[i]) i++;
    const named = lines.toReversed().flatMap(({ name, values }) => (name ? `${name}: ${y.format(values[i])}` : []));
    const spread = range ? [`${range.name}: ${y.format(range.low[i])} to ${y.format(range.high[i])}`] : [];
    return [x.format(xs[i]), ...named, ...spread].join("\n");
  });
  const under = range ? [band(xs, range.low, range.high, range.tone)] : [];
  const over = lines.map(({ values, ...stroke }) => line(xs, values, stroke));
  return chart({ ...frame, y, readings, marks: [...under, ...over, ...marks] });
}
