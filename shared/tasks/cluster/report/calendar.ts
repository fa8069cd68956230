// Which cluster the chunks fell into, and when.

import { groups, sum } from "d3-array";
import { DAY, WEEK } from "../../../core/duration.ts";
import { percent } from "../../../core/figures.ts";
import { MONTHS } from "../../../core/months.ts";
import { weekdayOf, Zone } from "../../../core/zone.ts";
import { indices } from "../../../math/statistics.ts";
import { card, chart, legend } from "../../../report/kit/blocks.ts";
import { boxes } from "../../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import type { FoundCluster } from "../findings.ts";
import type { Group, Report } from "./report-data.ts";

const MOST = { clusters: 24, columns: 120 };
/** A lone series with more days than this is drawn as a wall calendar. */
const LEAST_DAYS = 28;

export function calendarCard(report: Report, { filled, series, model }: Group): Content {
  const { period, nouns } = report;
  const clusters = filled.slice(0, MOST.clusters);
  const starts = [...new Set(clusters.flatMap((cluster) => cluster.starts.map(([start]) => start)))];
  if (!model.dated || !period || starts.length < 2 || clusters.length < 2) return false;
  const keys = legend(clusters.map(({ tone, name }) => [tone, name]));
  if (period === DAY && series === 1 && starts.length > LEAST_DAYS) {
    const years = html`<div class="years">${wallCalendars(clusters, Zone.named(model.settings.timezone))}</div>`;
    return card("Calendar", "A cell is a day, and a column a week from Monday down to Sunday.", [keys, years]);
  }
  starts.sort((a, b) => a - b);
  const shares = shareChart(report, clusters, starts, period);
  return card("Calendar", `Each cluster's share of the ${nouns[1]}, over time.`, [shares, keys]);
}

function wallCalendars(clusters: readonly FoundCluster[], zone: Zone): Html[] {
  const days = clusters.flatMap((cluster) => cluster.starts.map(([start]) => ({ cluster, wall: zone.toWall(start) })));
  const years = groups(days, ({ wall }) => new Date(wall).getUTCFullYear()).sort(([a], [b]) => a - b);
  const months = MONTHS.map((month) => html`<span>${month.slice(0, 3)}</span>`);
  return years.map(([year, own]) => {
    const newYear = new Date(0).setUTCFullYear(year);
    const monday = newYear - weekdayOf(newYear) * DAY;
    const cells = groups(own, ({ cluster }) => cluster).map(([{ name, tone }, walls]) => {
      const path = walls.map(({ wall }) => `M${Math.floor((wall - monday) / WEEK)} ${weekdayOf(wall)}h.9v.9h-.9z`);
      return html`<path class="box ${toneClass(tone)}" d="${path}" data-name="${name}"/>`;
    });
    return html`<div><p class="track">${year}</p><svg viewBox="0 0 54 7" data-monday="${monday}" role="img" aria-label="The clusters of the days of ${year}">${cells}</svg><p class="months">${months}</p></div>`;
  });
}

function shareChart(report: Report, clusters: readonly FoundCluster[], starts: number[], period: number): Html {
  const each = Math.ceil(starts.length / MOST.columns);
  const countsAt = clusters.map((cluster) => new Map(cluster.starts));
  const columns = indices(Math.ceil(starts.length / each)).map((column) => {
    const own = starts.slice(column * each, (column + 1) * each);
    const counts = countsAt.map((at) => sum(own, (start) => at.get(start)));
    return { from: own[0], to: own[own.length - 1] + period, shares: counts.map((count) => count / sum(counts)) };
  });
  const marks = clusters.map(({ tone }, i) => {
    const bars = columns.flatMap(({ from, to, shares }) => {
      const [below, upTo] = [i, i + 1].map((end) => Math.round(1000 * sum(shares.slice(0, end))) / 10);
      return shares[i] > 0 ? [[from, below, to - (columns.length <= 31 ? (to - from) / 30 : 0), upTo]] : [];
    });
    return boxes(bars, { tone });
  });
  const places = columns.map(({ from, shares }) => {
    const present = clusters.flatMap(({ name }, i) => (shares[i] > 0 ? { name, share: shares[i] } : []));
    const largest = present.sort((a, b) => b.share - a.share).slice(0, 3);
    return [report.timeOf(from), ...largest.map(({ name, share }) => `${name}: ${percent(share)}`)].join("\n");
  });
  const x = { timezone: report.manifest.settings.timezone };
  const xs = columns.map(({ from, to }) => (from + to) / 2);
  return chart({ label: "Each cluster's share over time", x, y: { unit: "%" }, xs, places, marks, size: "short" });
}
