// One group's section: a card for each cluster, then its calendar, its heat map and the evidence.

import { capitalized } from "../../../analysis/words/draft.ts";
import { cycleTimeline } from "../../../analysis/words/series.ts";
import { percent } from "../../../core/figures.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { address } from "../../../report/kit/addresses.ts";
import { card, cards, disclosure, queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import { envelopeOf } from "../explain/curves.ts";
import { viewColumns } from "../explain/describe/records.ts";
import { cyclesOf, representativeOf } from "../explain/sketch.ts";
import type { FoundCluster } from "../findings.ts";
import { calendarCard } from "./calendar.ts";
import { choiceCards } from "./choice.ts";
import { drawEnvelope, envelopeChart, explainTime, tracksShown, unitOf } from "./curves.ts";
import { dendrogramCard } from "./dendrogram.ts";
import { clusterLink, fromRun } from "./links.ts";
import { mapCard } from "./map.ts";
import { drawColumns } from "./records.ts";
import type { Group, Report } from "./report-data.ts";

/** The groups share these, which keeps the page's size in bounds. */
const MOST = { charts: 80, chartsOfOneGroup: 24, rows: 600, groupsInFull: 16 };

/** Where there are several groups, the cards of each beyond these are folded away. */
const IN_SIGHT = 6;

export function groupSections(report: Report): Section[] {
  const { groups } = report;
  // Each group in turn gets its next largest cluster drawn, until the charts are used up.
  const drawn = groups
    .slice(0, MOST.groupsInFull)
    .flatMap((group) => group.filled.map((_, rank) => ({ group, rank })))
    .filter(({ group, rank }) => (rank + 1) * tracksShown(group) <= MOST.chartsOfOneGroup)
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST.charts / tracksShown(groups[0]));
  return groups.slice(0, MOST.rows).map((group, i) => {
    const charts = drawn.filter((one) => one.group === group).length;
    const counts = `${report.count(group.chunks)} in ${counted(group.filled.length, "cluster")}.`;
    const section = { title: group.title, id: group.anchor, lead: i === 0 ? `${counts} ${keyOf(group)}` : counts };
    if (charts === 0) return { ...section, isMinor: true, body: notDrawn(report, group, 0) };
    const evidence = [mapCard(report, group), ...choiceCards(group.fit?.scores), dendrogramCard(group)].filter(Boolean);
    const body = [
      gallery(report, group, charts),
      calendarCard(report, group),
      !report.isTable && group.series >= 3 && heatMapCard(report, i),
      evidence.length > 0 && disclosure("How well the clusters separate", cards(evidence, "wide")),
    ];
    return { ...section, body };
  });
}

function keyOf(group: Group): string {
  return group.model.grid.fields
    ? "A number shows its median and its 10–90% range, on a scale that all clusters share. A text shows its commonest value."
    : `The coloured line is the median of some random members, within their 10–90% band. The grey line is one of them, with its extremes. ${explainTime(group)}${group.fit ? "" : " The names and sentences are those of the model's own members."}`;
}

function gallery(report: Report, group: Group, charts: number): Content {
  const { filled, clusters } = group;
  const { fields } = group.model.grid;
  const columns = fields && viewColumns(filled, fields).slice(0, charts);
  const drawn = filled.slice(0, charts).map((cluster, i) => {
    const picture = columns ? drawColumns(columns[i], columns, cluster.tone) : drawMembers(group, cluster);
    return clusterCard(report, group, cluster, picture);
  });
  const folded = report.groups.length > 1 ? drawn.splice(IN_SIGHT) : [];
  const rest = notDrawn(report, group, charts);
  return [
    filled.length > 1 && shareBar(group),
    cards(drawn),
    folded.length > 0
      ? disclosure(counted(clusters.length - IN_SIGHT, "smaller cluster"), [cards(folded), rest])
      : rest,
  ];
}

/** The clusters after those that have charts. */
function notDrawn(report: Report, { largestFirst }: Group, charts: number): Content {
  const rest = largestFirst.slice(charts);
  const most = Math.ceil(MOST.rows / report.groups.length);
  const rows = rest.slice(0, most).map((one) => [clusterLink(one), one.id, grouped(one.size), one.description]);
  return [
    rows.length > 0 && table([charts > 0 ? "Not drawn" : "Cluster", "#Id", "#Size", "Description"], rows),
    rest.length > most && queryNote("These are the largest. All of them:", `SELECT * ${fromRun(report, "clusters")}`),
  ];
}

function shareBar({ filled }: Group): Html {
  let left = 0;
  const parts = filled.map(({ id, name, share, tone }) => {
    const [from, width] = [left, share].map((part) => (100 * part).toFixed(2));
    left += share;
    return html`<rect class="${toneClass(tone)}" x="${from}%" width="${width}%" height="100%" data-tip="${name}: ${percent(share)}" data-href="${address({ cluster: id })}"/>`;
  });
  return html`<svg class="shares" role="img" aria-label="Each cluster's share">${parts}</svg>`;
}

/** The frame, which the client fills from the listings. */
function heatMapCard({ period, nouns }: Report, group: number): Html {
  const meaning = period
    ? `A row is a series, under its commonest cluster. A cell is one of the latest ${nouns[1]}, in the colour of its cluster, and strong if that is another.`
    : "A row is a series, and time runs to the right. Stronger colour is a higher value.";
  return card("Heat map", meaning, [
    !period && html`<label class="caption screen-only"><input type="checkbox"> Scale each series by itself</label>`,
    html`<div class="heat" data-group="${group}"></div>`,
  ]);
}

function clusterCard(report: Report, { fit }: Group, cluster: FoundCluster, picture: Content): Html {
  const { id, size, share, earlierShare, isNew, description, traits, outliers, typical } = cluster;
  const before = earlierShare !== undefined && ` (${fit ? "was" : "in the model"} ${percent(earlierShare)})`;
  const [example] = typical;
  return card(
    [clusterLink(cluster), isNew && html` <span class="badge">new</span>`],
    html`Cluster ${id} · ${report.count(size)} · ${percent(share)}${before}${outliers > 0 && ` · ${counted(outliers, "outlier")}`}`,
    [
      html`<p class="description">${capitalized(description)}.</p>`,
      html`<div>${picture}</div>`,
      html`<div><p class="caption">Most typical: ${report.linkTo(example)}${example.start !== null && `, ${report.timeOf(example.start)}`}</p><p class="traits">${traits.map((trait) => html`<span>${trait}</span>`)}</p></div>`,
    ],
    address({ cluster: id }),
  );
}

function drawMembers(group: Group, cluster: FoundCluster): Content {
  const { name, tone, examined } = cluster;
  const { observed, extremes } = representativeOf(examined);
  const cycle = drawCycle(group, cluster);
  const example = { name: "One member", tone: "muted", weight: "faint", values: extremes ?? observed } as const;
  const whole = drawEnvelope(group, {
    label: `The members of ${name}`,
    envelope: envelopeOf(examined.map((member) => member.observed)),
    name: "Median",
    tone,
    others: examined.length > 1 || extremes ? [example] : [],
    size: cycle ? "short" : undefined,
  });
  return [cycle, whole];
}

const CYCLE_TITLES = {
  weekday: "A typical weekday",
  weekend: "A typical day at weekends",
  week: "A typical week",
  year: "A typical year",
};

/** The typical day, week or year that the cluster's words are about, if they are about one. */
function drawCycle(group: Group, { name, tone, examined, subject }: FoundCluster): Content {
  if (subject === undefined || subject === "span" || group.model.combined.length > 0) return false;
  const curves = cyclesOf(examined, subject);
  if (curves.length === 0) return false;
  const isWeekday = subject === "weekday";
  const otherDays = isWeekday || subject === "weekend" ? cyclesOf(examined, isWeekday ? "weekend" : "weekday") : [];
  const dashed = { name: isWeekday ? "Weekends" : "Weekdays", tone, weight: "dashed" } as const;
  const others = otherDays.length > 0 ? [{ ...dashed, values: envelopeOf(otherDays).p50 }] : [];
  const timeline = cycleTimeline(subject, curves[0].length, group.model.settings.timezone);
  const drawing = { label: `${CYCLE_TITLES[subject]} of ${name}`, envelope: envelopeOf(curves), tone, others };
  return [
    html`<p class="track">${CYCLE_TITLES[subject]}${others.length > 0 && `, with ${dashed.name.toLowerCase()} dashed`}</p>`,
    envelopeChart(timeline, unitOf(group), { ...drawing, name: "Median", size: "short" }),
  ];
}
