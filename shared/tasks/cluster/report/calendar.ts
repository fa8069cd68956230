// Which cluster the chunks fell into, and when.

import { DAY, parseDuration, WEEK } from "../../../core/duration.ts";
import { percent } from "../../../core/figures.ts";
import { MONTHS } from "../../../core/months.ts";
import { weekdayOf, Zone } from "../../../core/zone.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { card, chart, legend } from "../../../report/kit/blocks.ts";
import { boxes } from "../../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import { type Drawn, filledClusters, type GroupData, nameStart, nounsOf } from "./report-data.ts";

const MOST = { clusters: 24, columns: 120 };
/** A lone series with more days than this is drawn as a wall calendar. */
const LEAST_DAYS = 28;

export function calendarCard(group: GroupData): Content {
  const { settings, dated } = group.model;
  const clusters = filledClusters(group).slice(0, MOST.clusters);
  const starts = [...new Set(clusters.flatMap((cluster) => cluster.starts.map(([start]) => start)))].sort(
    (a, b) => a - b,
  );
  if (!dated || settings.chunk === undefined || starts.length < 2 || clusters.length < 2) return false;
  const period = parseDuration(settings.chunk);
  const keys = legend(clusters.map(({ tone, name }) => [tone, name]));
  if (period === DAY && group.series === 1 && starts.length > LEAST_DAYS) {
    return card("Calendar", "A cell is a day, and a column a week from Monday down to Sunday.", [
      keys,
      html`<div class="years">${wallCalendars(clusters, Zone.named(settings.timezone))}</div>`,
    ]);
  }
  return card("Calendar", `Each cluster's share of the ${nounsOf(group)[1]}, over time.`, [
    shareChart(group, clusters, starts, period),
    keys,
  ]);
}

function wallCalendars(clusters: readonly Drawn[], zone: Zone): Html[] {
  const walls = clusters.map(({ starts }) => starts.map(([start]) => zone.toWall(start)));
  const yearOf = (wall: number): number => new Date(wall).getUTCFullYear();
  const all = [...new Set(walls.flat().map(yearOf))].sort((a, b) => a - b);
  return all.map((year) => {
    const newYear = new Date(0).setUTCFullYear(year);
    const monday = newYear - weekdayOf(newYear) * DAY;
    const weekOf = (wall: number): number => Math.floor((wall - monday) / WEEK);
    const cells = clusters.map(({ name, tone }, i) => {
      const days = walls[i].filter((wall) => yearOf(wall) === year);
      const path = days.map((wall) => `M${weekOf(wall)} ${weekdayOf(wall)}h.9v.9h-.9z`).join("");
      return html`<path class="box ${toneClass(tone)}" d="${path}" data-name="${name}"/>`;
    });
    const months = MONTHS.map((month) => html`<span>${month.slice(0, 3)}</span>`);
    return html`<div><p class="track">${year}</p><svg viewBox="0 0 54 7" data-monday="${monday}" role="img" aria-label="The clusters of the days of ${year}">${cells}</svg><p class="months">${months}</p></div>`;
  });
}

function shareChart(group: GroupData, clusters: readonly Drawn[], starts: readonly number[], period: number): Html {
  const each = Math.ceil(starts.length / MOST.columns);
  const columnOf = new Map(starts.map((start, i) => [start, Math.floor(i / each)]));
  const columns = indices(Math.ceil(starts.length / each)).map((column) => ({
    from: starts[column * each],
    to: starts[Math.min(starts.length, (column + 1) * each) - 1] + period,
    counts: clusters.map(() => 0),
  }));
  for (const [i, cluster] of clusters.entries())
    for (const [start, count] of cluster.starts) columns[columnOf.get(start) ?? 0].counts[i] += count;
  const marks = clusters.map(({ tone }, i) =>
    boxes(
      columns
        .filter(({ counts }) => counts[i] > 0)
        .map(({ from, to, counts }) => {
          const [below, upTo] = [i, i + 1].map(
            (end) => Math.round((1000 * sum(counts.slice(0, end))) / sum(counts)) / 10,
          );
          return [from, below, to - (columns.length <= 31 ? (to - from) / 30 : 0), upTo];
        }),
      { tone },
    ),
  );
  const places = columns.map(({ from, counts }) => {
    const largest = indices(counts.length)
      .filter((i) => counts[i] > 0)
      .sort((a, b) => counts[b] - counts[a]);
    return [
      nameStart(group, from),
      ...largest.slice(0, 3).map((i) => `${clusters[i].name}: ${percent(counts[i] / sum(counts))}`),
    ].join("\n");
  });
  return chart({
    label: "Each cluster's share over time",
    x: { timezone: group.model.settings.timezone },
    y: { unit: "%" },
    xs: columns.map(({ from, to }) => (from + to) / 2),
    places,
    marks,
    size: "short",
  });
}
