// One group's section: a card for each cluster, then its calendar, its heat map and the evidence.

import { capitalized } from "../../../analysis/words/draft.ts";
import type { CycleName } from "../../../analysis/words/habits.ts";
import { cycleTimeline } from "../../../analysis/words/series.ts";
import { percent } from "../../../core/figures.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { sum } from "../../../math/statistics.ts";
import { address } from "../../../report/kit/addresses.ts";
import { card, cards, disclosure, queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import { viewColumns } from "../explain/describe/records.ts";
import { nameTraits } from "../explain/describe/traits.ts";
import { largestFirst, turnover } from "../explain/findings.ts";
import { representativeOf } from "../explain/sketch.ts";
import { envelopeOf } from "../explain/summary.ts";
import { calendarCard } from "./calendar.ts";
import { choiceCards } from "./choice.ts";
import { drawEnvelope, envelopeChart, explainTime, tracksShown, unitOf } from "./curves.ts";
import { mapCard } from "./map.ts";
import { drawColumns } from "./records.ts";
import {
  clusterLink,
  countMembers,
  type Drawn,
  filledClusters,
  fromRun,
  type GroupData,
  nameStart,
  nounsOf,
  type ReportData,
  seriesLink,
} from "./report-data.ts";

/** The groups share these, which keeps the page's size in bounds. */
const MOST = { charts: 80, chartsOfOneGroup: 24, rows: 600, groupsInFull: 16 };

/** Where there are several groups, the cards of each beyond these are folded away. */
const IN_SIGHT = 6;

export function groupSections({ groups }: ReportData): Section[] {
  const inFull = groups.slice(0, MOST.groupsInFull);
  // Each group in turn gets its next largest cluster drawn, until the charts are used up.
  const drawn = inFull
    .flatMap((group) => filledClusters(group).map((_, rank) => ({ group, rank })))
    .filter(({ group, rank }) => (rank + 1) * tracksShown(group) <= MOST.chartsOfOneGroup)
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST.charts / tracksShown(groups[0]));
  return groups.slice(0, MOST.rows).map((group, i) => {
    const charts = drawn.filter((one) => one.group === group).length;
    const evidence = charts > 0 ? [mapCard(group, groups.length), ...choiceCards(group)].filter(Boolean) : [];
    return {
      title: group.title,
      id: group.anchor,
      isMinor: charts === 0,
      lead: leadOf(group, i === 0),
      body: [
        gallery(group, {
          charts,
          inSight: groups.length > 1 ? IN_SIGHT : charts,
          rows: Math.ceil(MOST.rows / groups.length),
        }),
        charts > 0 && [calendarCard(group), heatMapCard(group, i)],
        evidence.length > 0 && disclosure("How well the clusters separate", cards(evidence, "wide")),
      ],
    };
  });
}

function leadOf(group: GroupData, explains: boolean): string {
  const counts = `${countMembers(group, group.chunks)} in ${counted(filledClusters(group).length, "cluster")}.`;
  if (!explains) return counts;
  if (group.model.grid.fields)
    return `${counts} A number shows its median and its 10–90% range, on a scale that all clusters share. A text shows its commonest value.`;
  return `${counts} The coloured line is the median of some random members, within their 10–90% band. The grey line is one of them, with its extremes. ${explainTime(group)}${group.fit ? "" : " The names and sentences are those of the model's own members."}`;
}

function gallery(group: GroupData, { charts, inSight, rows }: Record<"charts" | "inSight" | "rows", number>): Content {
  const { fields } = group.model.grid;
  const filled = filledClusters(group);
  const shown = filled.slice(0, charts);
  const columns = fields && viewColumns(filled, fields).slice(0, charts);
  const rest = largestFirst(group.clusters).slice(charts);
  const rowOf = (one: Drawn): Content[] => [clusterLink(one), one.id, grouped(one.size), one.profile.description];
  const drawn = shown.map((cluster, i) =>
    clusterCard(group, cluster, columns ? drawColumns(columns[i], columns, cluster.tone) : drawMembers(group, cluster)),
  );
  const others = [
    charts > inSight && cards(drawn.slice(inSight)),
    rest.length > 0 &&
      table([charts > 0 ? "Not drawn" : "Cluster", "#Id", "#Size", "Description"], rest.slice(0, rows).map(rowOf)),
    rest.length > rows && queryNote("These are the largest. All of them:", `SELECT * ${fromRun(group, "clusters")}`),
  ];
  return [
    filled.length > 1 && charts > 0 && shareBar(group),
    charts > 0 && cards(drawn.slice(0, inSight)),
    charts > inSight ? disclosure(counted(group.clusters.length - inSight, "smaller cluster"), others) : others,
  ];
}

function shareBar(group: GroupData): Html {
  let left = 0;
  const parts = filledClusters(group).map(({ id, name, size, tone }) => {
    const [from, width] = [left, size].map((count) => ((100 * count) / group.chunks).toFixed(2));
    left += size;
    return html`<rect class="${toneClass(tone)}" x="${from}%" width="${width}%" height="100%" data-tip="${name}: ${percent(size / group.chunks)}" data-href="${address({ cluster: id })}"/>`;
  });
  return html`<svg class="shares" role="img" aria-label="Each cluster's share">${parts}</svg>`;
}

/** The frame, which the client fills from the listings. */
function heatMapCard(group: GroupData, index: number): Content {
  const { model, series } = group;
  if (model.grid.fields || series < 3) return false;
  const isChunked = model.settings.chunk !== undefined;
  const meaning = isChunked
    ? `A row is a series, under its commonest cluster. A cell is one of the latest ${nounsOf(group)[1]}, in the colour of its cluster, and strong if that is another.`
    : "A row is a series, and time runs to the right. Stronger colour is a higher value.";
  return card("Heat map", meaning, [
    !isChunked && html`<label class="caption screen-only"><input type="checkbox"> Scale each series by itself</label>`,
    html`<div class="heat" data-group="${index}"></div>`,
  ]);
}

function clusterCard(group: GroupData, cluster: Drawn, picture: Content): Html {
  const { id, size, profile, traits, outliers, typical } = cluster;
  const isNew = turnover(group.clusters, group.fit).came.includes(cluster);
  const before = earlierShare(group, cluster);
  const share =
    percent(size / group.chunks) +
    (before === undefined ? "" : ` (${group.fit ? "was" : "in the model"} ${percent(before)})`);
  const [example] = typical;
  return card(
    [clusterLink(cluster), isNew && html` <span class="badge">new</span>`],
    html`Cluster ${id} · ${countMembers(group, size)} · ${share}${outliers > 0 && ` · ${counted(outliers, "outlier")}`}`,
    [
      html`<p class="description">${capitalized(profile.description)}.</p>`,
      html`<div>${picture}</div>`,
      html`<div><p class="caption">Most typical: ${seriesLink(group, example)}${example.start !== null && `, ${nameStart(group, example.start)}`}</p><p class="traits">${nameTraits(traits).map((trait) => html`<span>${trait}</span>`)}</p></div>`,
    ],
    address({ cluster: id }),
  );
}

/** Its share in the previous run or, for a prediction, in the model's run. */
export function earlierShare({ fit, clusters }: GroupData, { id, profile }: Drawn): number | undefined {
  if (!fit) return profile.size / sum(clusters.map((cluster) => cluster.profile.size));
  const earlier = fit.previous.find(({ cluster }) => cluster === id);
  return earlier && earlier.size / sum(fit.previous.map(({ size }) => size));
}

function drawMembers(group: GroupData, cluster: Drawn): Content {
  const { name, tone, examined } = cluster;
  const example = representativeOf(examined);
  const cycle = drawCycle(group, cluster);
  const values = example.extremes ?? example.observed;
  const whole = drawEnvelope(group, {
    label: `The members of ${name}`,
    envelope: envelopeOf(examined.map(({ observed }) => observed)),
    name: "Median",
    tone,
    others:
      examined.length > 1 || example.extremes ? [{ name: "One member", tone: "muted", weight: "faint", values }] : [],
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
function drawCycle(group: GroupData, { name, tone, examined, profile: { subject } }: Drawn): Content {
  if (subject === undefined || subject === "span" || group.model.combined.length > 0) return false;
  const curvesOf = (cycle: CycleName): Float32Array[] =>
    examined.flatMap(({ habits }) => habits[0].cycles[cycle]?.curve ?? []);
  const curves = curvesOf(subject);
  if (curves.length === 0) return false;
  const otherDays = subject === "weekday" ? curvesOf("weekend") : subject === "weekend" ? curvesOf("weekday") : [];
  const otherName = subject === "weekday" ? "Weekends" : "Weekdays";
  const chart = envelopeChart(cycleTimeline(subject, curves[0].length, group.model.settings.timezone), unitOf(group), {
    label: `${CYCLE_TITLES[subject]} of ${name}`,
    envelope: envelopeOf(curves),
    name: "Median",
    tone,
    others:
      otherDays.length > 0 ? [{ name: otherName, tone, weight: "dashed", values: envelopeOf(otherDays).p50 }] : [],
    size: "short",
  });
  return [
    html`<p class="track">${CYCLE_TITLES[subject]}${otherDays.length > 0 && `, with ${otherName.toLowerCase()} dashed`}</p>`,
    chart,
  ];
}
