import { grouped } from "../../../core/wording.ts";
import { quantile } from "../../../math/statistics.ts";
import type { Axis } from "../../../report/kit/axes.ts";
import { card } from "../../../report/kit/blocks.ts";
import { type Content, html } from "../../../report/kit/html.ts";
import type { Listing } from "../explain/listings.ts";
import { timeAt, timelineOf } from "../explain/timeline.ts";
import { axisOf } from "./curves.ts";
import { type GroupData, nounsOf } from "./report-data.ts";

const LEAST_SERIES = 3;

/** On one scale, a series that is this many times smaller than others would be blank. */
const SIZE_RATIO = 1000;

/** Whether many of the series are tiny beside others, as percentages are beside counts. */
function differInSize(listings: readonly Listing[]): boolean {
  const highs = listings.map(({ high }) => high).filter((high) => high > 0);
  return highs.length > 0 && quantile(highs, 0.9) > SIZE_RATIO * quantile(highs, 0.4);
}

/** The frame of a group's heat map. The page's script draws it from the listings, into the element with `data-group`. */
export function heatMapCard(group: GroupData, index: number): Content {
  const { model, series, highlights } = group;
  const listed = highlights.listings.length;
  if (model.grid.fields || listed < LEAST_SERIES) return false;
  const isChunked = model.settings.chunk !== undefined;
  const sample = listed < series ? ` These are a sample of ${grouped(listed)} from ${grouped(series)}.` : "";
  const meaning = isChunked
    ? `A row is a series, under its commonest cluster. A cell is one of the latest ${nounsOf(group)[1]}, in the colour of its cluster, and strong if that is another.`
    : "A row is a series, and time runs to the right. Stronger colour is a higher value.";
  const scales = html`<label class="caption screen-only"><input type="checkbox" class="own-scale"${differInSize(highlights.listings) && " checked"}> Scale each series by itself</label>`;
  return card("Heat map", meaning + sample, [
    !isChunked && scales,
    html`<div class="heat" data-group="${index}"></div>`,
  ]);
}

/** The labels of a group's time axis, each with its share of the way along the grid. */
export function tickShares({ model }: GroupData): [share: number, label: string][] {
  const timeline = timelineOf(model);
  const axis: Axis = axisOf(timeline);
  // Positions are unevenly spaced in time where shut hours are skipped.
  const times = Array.from({ length: timeline.length + 1 }, (_, position) => timeAt(timeline, position));
  return axis.ticks.flatMap(({ at, label }): [number, string][] => {
    const position = times.findIndex((time) => time >= at);
    const isOnGrid = position > 0 || times[0] === at;
    return isOnGrid ? [[Number((position / timeline.length).toFixed(3)), label]] : [];
  });
}
