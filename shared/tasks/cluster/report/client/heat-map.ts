// A group's heat map: one canvas for each cluster, with a row of pixels for each series.

import { groups, quantile } from "d3-array";
import { greatest } from "../../../../math/ranking.ts";
import { extent } from "../../../../math/thinning.ts";
import { fill, live, one, whenSeen } from "../../../../report/client/dom.ts";
import { tipFrom } from "../../../../report/client/tips.ts";
import { address } from "../../../../report/kit/addresses.ts";
import { chart } from "../../../../report/kit/blocks.ts";
import { html } from "../../../../report/kit/html.ts";
import { PALETTE } from "../../../../report/kit/tones.ts";
import { clusterLink } from "../links.ts";
import { latestStarts } from "./finder.ts";
import { allSeries, type Cluster, curveOf, fleet, type Group, nameOf, type Series } from "./fleet.ts";

/** In pixels. */
const HEIGHT = { whole: 360, mostRow: 14, leastBlock: 16 };
const MOST = { clusters: 24, rows: 2000, columns: 366 };
/** On one scale, a series that is this many times smaller than others would be blank. */
const SIZE_RATIO = 1000;
const COLOURS = PALETTE.map((hex) => 256 * Number.parseInt(hex.slice(1), 16));

/** A series' cells. Their ends and strengths are from 0 to 1. */
type Painter = (series: Series) => { from: number; to: number; cluster: Cluster; strength: number }[];

function commonestOf({ members }: Series): Cluster {
  const byCluster = groups(members, ({ cluster }) => cluster);
  return greatest(byCluster, ([, own]) => own.length)[0];
}

export function startHeatMap(frame: HTMLElement): void {
  const { period, timezone } = fleet;
  const group = fleet.groups[Number(frame.dataset.group)];
  const drawable = allSeries.filter((series) => series.group === group && (period ? series.isListed : series.outline));
  const shown = drawable.filter((_, i) => i % Math.ceil(drawable.length / MOST.rows) === 0);
  const rowHeight = Math.min(HEIGHT.mostRow, HEIGHT.whole / shown.length);
  const blocks = groups(shown, commonestOf)
    .sort(([a], [b]) => b.size - a.size)
    .slice(0, MOST.clusters);
  const starts = latestStarts(shown, MOST.columns);
  const [low, high] = [starts[0], starts[starts.length - 1] + Number(period)];
  fill(frame, [
    blocks.map(
      ([cluster, rows]) =>
        html`${clusterLink(cluster)}<canvas ${live((own) => startBlock(own, rows, rowHeight))}></canvas>`,
    ),
    chart({ label: "The heat map's time axis", x: period ? { low, high, timezone } : group.x, size: "axis" }),
  ]);

  function draw(painter: Painter): void {
    for (const [i, canvas] of frame.querySelectorAll("canvas").entries()) paintBlock(canvas, blocks[i][1], painter);
  }
  whenSeen(frame, () => {
    if (period) return draw(chunkPainter(low, high - low, period));
    const { painterOf, differInSize } = valuePainters(group, shown);
    const ownScale = Object.assign(one("input", frame.parentElement ?? frame), { checked: differInSize });
    ownScale.addEventListener("change", () => draw(painterOf(ownScale.checked)));
    draw(painterOf(differInSize));
  });
}

function startBlock(canvas: HTMLElement, rows: readonly Series[], rowHeight: number): void {
  canvas.style.height = `${Math.max(HEIGHT.leastBlock, Math.round(rows.length * rowHeight))}px`;
  tipFrom(canvas, ({ offsetY }) => {
    const row = Math.floor((offsetY / canvas.clientHeight) * rows.length);
    const series = rows[Math.max(0, Math.min(rows.length - 1, row))];
    canvas.dataset.href = address({ series: series.id });
    return nameOf(series);
  });
}

function paintBlock(canvas: HTMLCanvasElement, rows: readonly Series[], painter: Painter): void {
  const width = 2 * MOST.columns;
  const image = new ImageData(width, rows.length);
  const pixels = new DataView(image.data.buffer);
  for (const [row, series] of rows.entries()) {
    for (const { from, to, cluster, strength } of painter(series)) {
      const colour = COLOURS[cluster.tone] + Math.round(16 + 239 * strength);
      for (let x = Math.max(0, Math.floor(from * width)); x < Math.min(width, to * width); x++)
        pixels.setUint32(4 * (row * width + x), colour);
    }
  }
  Object.assign(canvas, { width, height: rows.length }).getContext("2d")?.putImageData(image, 0, 0);
}

function chunkPainter(origin: number, length: number, period: number): Painter {
  return (series) => {
    const usual = commonestOf(series);
    return series.members.map(({ start, cluster }) => {
      const from = (Number(start) - origin) / length;
      return { from, to: from + period / length, cluster, strength: cluster === usual ? 0.2 : 1 };
    });
  };
}

function valuePainters({ align }: Group, shown: readonly Series[]) {
  const curves = shown.flatMap(({ outline }) => (outline ? curveOf(outline) : []));
  const spans = curves.map(({ xs, width }) => xs[xs.length - 1] + width - xs[0]);
  const [first, last] = extent(curves.flatMap(({ xs }, i) => [xs[0], xs[0] + spans[i]]));
  const longest = align === "window" ? last - first : Math.max(...spans);
  const ranges = curves.map(({ high }) => extent(high));
  const end = (side: number, share: number, of = ranges): number => quantile(of, share, (range) => range[side]) ?? 0;
  // A few extreme series must not leave the others pale.
  const shared = [end(0, 0.05), end(1, 0.9)];
  const positive = ranges.filter(([, high]) => high > 0);
  const painterOf =
    (scalesEach: boolean): Painter =>
    (series) => {
      const row = shown.indexOf(series);
      const { cluster } = series.members[0];
      const { xs, width, high: values } = curves[row];
      const [low, high] = scalesEach ? ranges[row] : shared;
      const [origin, length] = [align === "window" ? first : xs[0], align === "resample" ? spans[row] : longest];
      return Array.from(xs, (x, i) => {
        const strength = Math.min(1, Math.max(0, (values[i] - low) / (high - low || 1))) ** 0.75;
        return { from: (x - origin) / length, to: (x + width - origin) / length, cluster, strength };
      });
    };
  return { painterOf, differInSize: end(1, 0.9, positive) > SIZE_RATIO * end(1, 0.4, positive) };
}
