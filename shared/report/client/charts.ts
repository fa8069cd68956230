// Marks lie in a square that is stretched to the chart's size, while labels are placed by percentages. A chart
// therefore follows its box, on the screen and on paper, and its text and strokes keep their size.

import { least } from "d3-array";
import { unpack } from "../../math/packing.ts";
import { firstAtLeast, indices } from "../../math/statistics.ts";
import { extent } from "../../math/thinning.ts";
import { type Chart, longestStep, type Mark, type PackedChart, withValues } from "../kit/chart.ts";
import { type Html, html } from "../kit/html.ts";
import { toneClass } from "../kit/tones.ts";
import { rounded, type Scale, scaleOf } from "./scales.ts";
import { tipFrom } from "./tips.ts";

const SIDE = 1000;
/** In pixels: the room for a label across, and how far aside the pointer still catches a peak. */
const [TICK_ROOM, REACH] = [95, 6];
/** About how many ticks the vertical axis has. */
const ROWS = { axis: 0, strip: 0, short: 3, tall: 6 };

type Unpacked = Chart<Float64Array> & { readonly xs: Float64Array };

const shareOf = ({ low, high }: Scale, value: number): number => Math.min(1, Math.max(0, (value - low) / (high - low)));

export function drawChart(frame: HTMLElement): void {
  const packed: PackedChart = JSON.parse(frame.dataset.chart ?? "");
  const chart = withValues(packed, packed.xs ? unpack(packed.xs) : new Float64Array(0), unpack);
  const { xs, lines = [], bands = [], marks = [] } = chart;
  const { x, y } = scalesOf(chart, frame.clientWidth || 500);
  const across = (value: number): number => Math.round(10 * SIDE * shareOf(x, value)) / 10;
  const down = (value: number): number => Math.round(SIDE * (1 - shareOf(y, value)));
  const longest = chart.x.timezone && !chart.places ? longestStep(xs) : Number.POSITIVE_INFINITY;

  /** A path for each stretch without a gap. A point that stands alone shows as a dot. */
  function trace(values: Float64Array, back?: Float64Array): string {
    const runs: number[][] = [];
    values.forEach((value, i) => {
      if (Number.isNaN(value + (back?.[i] ?? 0))) return;
      if (runs.at(-1)?.at(-1) === i - 1 && xs[i] - xs[i - 1] <= longest) runs[runs.length - 1].push(i);
      else runs.push([i]);
    });
    const points = (run: number[], ys: Float64Array): string[] => run.map((i) => `${across(xs[i])} ${down(ys[i])}`);
    return runs.map((run) => `M${points(run, values)} ${back ? `${points(run.reverse(), back)}z` : "h0"}`).join("");
  }

  function outline({ shape, at }: Mark): string {
    if (shape === "span") return `M${across(at[0])} 0H${across(at[1])}V${SIDE}H${across(at[0])}z`;
    const places = at.map((value, i) => (i % 2 === 0 ? across(value) : down(value)));
    if (shape !== "box") return `M${places}h0`;
    const corners = indices(at.length / 4).map((i) => places.slice(4 * i, 4 * i + 4));
    return corners.map(([x1, y1, x2, y2]) => `M${x1} ${y1}H${x2}V${y2}H${x1}z`).join("");
  }

  const rules = [
    ...y.ticks.map(([at]) => `M0 ${down(at)}H${SIDE}`),
    ...x.ticks.map(([at]) => `M${across(at)} 0V${SIDE}`),
  ];
  frame.innerHTML = html`<svg>${[
    x.ticks.map(
      ([at, text]) => html`<text x="${across(at) / 10}%" y="100%" dy="17" text-anchor="middle">${text}</text>`,
    ),
    y.ticks.map(([at, text]) => html`<text x="-7" y="${down(at) / 10}%" dy="4" text-anchor="end">${text}</text>`),
    y.title && html`<text dy="-6">${y.title}</text>`,
    x.title && y.ticks.length > 0 && html`<text x="100%" dy="-6" class="date">${x.title}</text>`,
  ]}<svg viewBox="0 0 ${SIDE} ${SIDE}" preserveAspectRatio="none"><path class="rules" d="${rules.join("")}"/>${[
    marks.map((mark) => mark.shape === "span" && path("span", outline(mark), mark)),
    bands.map((band) => band.weight !== "thin" && path("band", trace(band.high, band.low), band)),
    lines.map((line) => path("line", trace(line.values), line)),
    bands.map((band) => band.weight === "thin" && path("band", trace(band.high, band.low), band)),
    marks.map((mark) => mark.shape !== "span" && path(mark.shape, outline(mark), mark)),
  ]}<path class="cursor"/></svg></svg>`.markup;
  if (xs.length > 0) readOnHover(frame, chart, x, y);
}

function path(kind: string, d: string, { tone, weight, tip, href }: Partial<Mark>): Html {
  const more = [tip && html` data-tip="${tip}"`, href && html` data-href="${href}"`];
  return html`<path class="${kind} ${toneClass(tone)} ${weight}" d="${d}"${more}/>`;
}

function scalesOf({ xs, lines = [], bands = [], marks = [], x, y = {}, size }: Unpacked, width: number) {
  const placed = marks.filter(({ shape }) => shape !== "span");
  const [markXs, markYs] = [0, 1].map((side) => placed.flatMap(({ at }) => at.filter((_, i) => i % 2 === side)));
  const [low, high] = extent(markYs, ...lines.map(({ values }) => values), ...bands.flatMap((b) => [b.low, b.high]));
  const rows = size ? ROWS[size] : 4;
  return {
    x: scaleOf(x, extent(xs, markXs), Math.max(3, Math.floor(width / TICK_ROOM))),
    y: scaleOf(y, rounded([low >= 0 && low < 0.4 * high ? 0 : low, high], rows), rows),
  };
}

/** Of the places within reach of the pointer, it reads the one whose value is nearest, so that a peak can be caught. */
function readOnHover(frame: HTMLElement, { xs, places, ...chart }: Unpacked, x: Scale, y: Scale): void {
  const named = [
    ...(chart.lines ?? []).map(({ name, values }) => ({ name, low: values, high: values })).reverse(),
    ...(chart.bands ?? []),
  ].filter(({ name }) => name);
  if (named.length === 0 && !places) return;
  tipFrom(frame, ({ clientX, clientY }) => {
    const box = frame.getBoundingClientRect();
    const { paddingLeft, paddingRight, paddingTop, paddingBottom } = getComputedStyle(frame);
    const [left, right, top, bottom] = [paddingLeft, paddingRight, paddingTop, paddingBottom].map(Number.parseFloat);
    const perPixel = (x.high - x.low) / (box.width - left - right);
    const wanted = x.low + (clientX - box.left - left) * perPixel;
    const height = (box.bottom - bottom - clientY) / (box.height - top - bottom);
    const [from, to] = [-REACH, REACH].map((reach) => firstAtLeast(xs, wanted + reach * perPixel));
    const aside = (i: number): number => Math.abs(xs[i] - wanted) / perPixel;
    const offsets = (i: number): number[] =>
      named.flatMap(({ low, high }) => [low[i], high[i]].map((value) => Math.abs(shareOf(y, value) - height)));
    const near = indices(to - from + 2)
      .map((i) => from - 1 + i)
      .filter((i) => i >= 0 && i < xs.length);
    const cost = (i: number): number => Math.min(1, ...offsets(i).filter(Number.isFinite)) * 10 * REACH + aside(i);
    const place = least(near, from < to ? cost : aside) ?? 0;

    for (const cursor of (frame.closest(".stack") ?? frame).querySelectorAll(".cursor"))
      cursor.setAttribute("d", `M${SIDE * shareOf(x, xs[place])} 0V${SIDE}`);
    const readings = named.map(({ name, low, high }) => {
      const values = new Set([low[place], high[place]].map(y.format));
      return `${name}: ${Number.isNaN(low[place]) ? "no data" : [...values].join(" to ")}`;
    });
    return [places?.[place] ?? x.format(xs[place]), ...readings].join("\n");
  });
}
