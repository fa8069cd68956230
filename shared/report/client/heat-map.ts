// A group's heat map: one canvas for each cluster, with a row of pixels for each series.

import { group as groupBy, mode, quantile } from "d3-array";
import { extent } from "../../math/thinning.ts";
import { address } from "../kit/addresses.ts";
import { chart } from "../kit/blocks.ts";
import { html } from "../kit/html.ts";
import { PALETTE } from "../kit/tones.ts";
import { all, fill, one, whenSeen } from "./dom.ts";
import { latestStarts } from "./finder.ts";
import { clusterLink, clustersOf, curveOf, type Fleet, membersOf, type Series } from "./fleet.ts";
import type { ClusterData, GroupData } from "./fleet-data.ts";
import { tipFrom } from "./tips.ts";

/** In pixels. */
const HEIGHT = { whole: 360, mostRow: 14, leastBlock: 16 };
const MOST = { clusters: 24, rows: 2000, columns: 366 };
/** On one scale, a series that is this many times smaller than others would be blank. */
const SIZE_RATIO = 1000;

/** A series' cells: where each starts and ends, from 0 to 1, and its cluster and strength. */
type Painter = (
  series: Series,
  paint: (from: number, to: number, cluster: ClusterData, strength: number) => void,
) => void;

export function startHeatMap(fleet: Fleet, frame: HTMLElement): void {
  const group = fleet.data.groups[Number(frame.dataset.group)];
  const drawable = fleet.series.filter(
    (one) => one.group === group && (fleet.data.period ? one.isListed : one.outline),
  );
  const shown = drawable.filter((_, i) => i % Math.ceil(drawable.length / MOST.rows) === 0);
  const blocks = [...groupBy(shown, (series) => clustersOf(series).find(isCommonest(series)) ?? group.clusters[0])]
    .sort(([a], [b]) => b.size - a.size)
    .slice(0, MOST.clusters);
  const starts = fleet.data.period ? latestStarts(shown.map(membersOf), MOST.columns) : [];
  const x = fleet.data.period
    ? { low: starts[0], high: starts[starts.length - 1] + fleet.data.period, timezone: fleet.data.timezone }
    : group.x;
  fill(frame, [
    blocks.map(([cluster]) => html`${clusterLink(cluster)}<canvas></canvas>`),
    chart({ label: "The heat map's time axis", x, size: "axis" }),
  ]);
  const canvases = all("canvas", frame) as HTMLCanvasElement[];
  const rowHeight = Math.min(HEIGHT.mostRow, HEIGHT.whole / shown.length);
  blocks.forEach(([, members], i) => {
    canvases[i].style.height = `${Math.max(HEIGHT.leastBlock, Math.round(members.length * rowHeight))}px`;
    tipFrom(canvases[i], ({ offsetY }) => {
      const row = Math.floor((offsetY / canvases[i].clientHeight) * members.length);
      const series = members[Math.max(0, Math.min(members.length - 1, row))];
      canvases[i].dataset.href = address({ series: series.id });
      return fleet.nameOf(series);
    });
  });

  const draw = (painter: Painter): void =>
    blocks.forEach(([, members], i) => void paintBlock(canvases[i], members, painter));
  whenSeen(frame, () => {
    if (fleet.data.period) return draw(chunkPainter(x.low ?? 0, x.high ?? 0, fleet.data.period));
    const { painterOf, differInSize } = valuePainters(group, shown);
    const ownScale = one<HTMLInputElement>("input", frame.parentElement ?? frame);
    ownScale.checked = differInSize;
    ownScale.addEventListener("change", () => draw(painterOf(ownScale.checked)));
    draw(painterOf(differInSize));
  });
}

function isCommonest(series: Series): (cluster: ClusterData) => boolean {
  const commonest = mode(clustersOf(series), ({ id }) => id);
  return ({ id }) => id === commonest;
}

function paintBlock(canvas: HTMLCanvasElement, members: readonly Series[], painter: Painter): void {
  const width = 2 * MOST.columns;
  const image = new ImageData(width, members.length);
  const pixels = new DataView(image.data.buffer);
  const colours = PALETTE.map((hex) => 256 * Number.parseInt(hex.slice(1), 16));
  members.forEach((series, row) => {
    painter(series, (from, to, { tone }, strength) => {
      const colour = colours[tone % colours.length] + Math.round(16 + 239 * strength);
      for (let x = Math.max(0, Math.floor(from * width)); x < Math.min(width, to * width); x++)
        pixels.setUint32(4 * (row * width + x), colour);
    });
  });
  Object.assign(canvas, { width, height: members.length }).getContext("2d")?.putImageData(image, 0, 0);
}

function chunkPainter(low: number, high: number, period: number): Painter {
  return (series, paint) => {
    const isUsual = isCommonest(series);
    for (const { start, cluster } of membersOf(series)) {
      const from = Number(start) - low;
      paint(from / (high - low), (from + period) / (high - low), cluster, isUsual(cluster) ? 0.2 : 1);
    }
  };
}

function valuePainters({ align }: GroupData, shown: readonly Series[]) {
  const curves = new Map(
    shown.flatMap((series) =>
      series.outline ? [[series, { ...curveOf(series.outline), width: series.outline[1] }]] : [],
    ),
  );
  const own = [...curves.values()];
  const spanOf = ({ xs, width }: (typeof own)[number]): number => xs[xs.length - 1] + width - xs[0];
  const [first, last] = extent(own.flatMap((curve) => [curve.xs[0], curve.xs[0] + spanOf(curve)]));
  const longest = align === "window" ? last - first : extent(own.map(spanOf))[1];
  const ranges = own.map(({ high }) => extent(high));
  const end = (side: number, share: number, of = ranges): number => quantile(of, share, (range) => range[side]) ?? 0;
  // A few extreme series must not leave the others pale.
  const shared = [end(0, 0.05), end(1, 0.9)];
  const positive = ranges.filter(([, high]) => high > 0);
  const painterOf =
    (scalesEach: boolean): Painter =>
    (series, paint) => {
      const curve = curves.get(series);
      if (!curve) return;
      const [low, high] = scalesEach ? extent(curve.high) : shared;
      const [origin, length] = [
        align === "window" ? first : curve.xs[0],
        align === "resample" ? spanOf(curve) : longest,
      ];
      const [cluster] = clustersOf(series);
      curve.xs.forEach((x, i) => {
        const strength = Math.min(1, Math.max(0, (curve.high[i] - low) / (high - low || 1))) ** 0.75;
        paint((x - origin) / length, (x + curve.width - origin) / length, cluster, strength);
      });
    };
  return { painterOf, differInSize: end(1, 0.9, positive) > SIZE_RATIO * end(1, 0.4, positive) };
}
