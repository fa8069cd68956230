// What has an address of its own: a series, an entity such as a host, a search, a cluster and an incident.

import { greatest, groups } from "d3-array";
import { figure } from "../../../../core/figures.ts";
import { counted, grouped } from "../../../../core/wording.ts";
import { extent } from "../../../../math/thinning.ts";
import { all, paged } from "../../../../report/client/dom.ts";
import type { View } from "../../../../report/client/page.ts";
import { address, link } from "../../../../report/kit/addresses.ts";
import { card, cards, chart, queryNote, stack, table } from "../../../../report/kit/blocks.ts";
import { type Axis, boxes, span } from "../../../../report/kit/chart.ts";
import { type Content, Html, html } from "../../../../report/kit/html.ts";
import { clusterLink, fromRun } from "../links.ts";
import { downloadButton } from "./download.ts";
import { memberTable } from "./finder.ts";
import {
  type Anomaly,
  allSeries,
  anomalies,
  clustersOf,
  curveOf,
  entityOf,
  findSeries,
  fleet,
  type Incident,
  incidents,
  linkTo,
  nameOf,
  type Series,
  seriesById,
  timeOf,
} from "./fleet.ts";
import { badgeOf, incidentList } from "./incidents.ts";
import { anomalyChart, seriesChart } from "./series-charts.ts";

const MOST_STACKED = 50;

const VIEWS = {
  series: seriesView,
  entity: entityView,
  together: togetherView,
  cluster: clusterView,
  incident: incidentView,
};

/** None if the address is that of a section. */
export function viewAt(to: URLSearchParams): View | undefined {
  const [[kind, key] = []] = to;
  const view = Object.entries(VIEWS).find(([name]) => name === kind)?.[1];
  if (!view || key === undefined) return undefined;
  const caption = "This report does not hold it. It may be from another run, or not be in this page's sample.";
  return view(key, to) ?? { title: `No ${kind} ${key}`, caption, body: [] };
}

const heading = (text: string): Html => html`<h3 class="part">${text}</h3>`;

/** Copies of the page's cards that belong to an address. */
function cardsAt(view: string): Html[] {
  return all("#whole [data-view]").flatMap((own) => (own.dataset.view === view ? new Html(own.outerHTML) : []));
}

/** One time axis for them all. */
function sharedAxis(series: readonly Series[]): Axis {
  const starts = series
    .flatMap(({ members }) => members)
    .flatMap(({ start }) => (start === null ? [] : [start, start + (fleet.period ?? 0)]));
  const [low, high] = extent(starts, ...series.flatMap(({ outline }) => (outline ? [curveOf(outline).xs] : [])));
  return { low, high, timezone: fleet.timezone };
}

/** Each chunk in its cluster's colour. */
function clusterStrip({ members }: Series, x: Axis): Content {
  const { period } = fleet;
  if (!period || members.length === 0) return false;
  const chunks = members.map((member) => ({ ...member, start: Number(member.start) }));
  const cellOf = ({ start }: { start: number }): number[] => [start, 0, start + period, 1];
  return chart({
    label: "Its clusters over time",
    x: { ...x, ticks: [] },
    xs: chunks.map(({ start }) => start + period / 2),
    places: chunks.map(
      ({ start, cluster, score }) => `${timeOf(start)}\n${cluster.name}\nOutlier score ${figure(score)}`,
    ),
    marks: groups(chunks, ({ cluster }) => cluster).map(([{ tone }, own]) => boxes(own.map(cellOf), { tone })),
    size: "strip",
  });
}

const clusterLinks = (series: Series): Content => clustersOf(series).map((cluster) => [" ", clusterLink(cluster)]);

function incidentsOf(series: readonly Series[]): Content {
  const isOwn = (anomaly: Anomaly): boolean => series.includes(anomaly.series);
  const own = incidents.filter((incident) => incident.anomalies.some(isOwn));
  // The description names the first.
  const noteOf = ({ anomalies: [, ...others] }: Incident): Content =>
    others.filter(isOwn).map((one) => `${one.name} ${one.what}. `);
  return own.length > 0 && [heading(`In ${counted(own.length, "incident")}`), incidentList(own, noteOf)];
}

function seriesView(id: string, to: URLSearchParams): View | undefined {
  const series = seriesById.get(id);
  if (!series) return undefined;
  const { period, outlierThreshold, nouns } = fleet;
  const named = series.members.find(({ start }) => start !== null && String(start) === to.get("at"));
  const member = named ?? greatest(series.members, ({ score }) => score);
  const entity = entityOf(series);
  const hasSiblings = entity !== id && allSeries.some((other) => other !== series && entityOf(other) === entity);
  const standing = member && [
    member.start === null ? "In " : `${named ? "On" : "Its highest outlier score was on"} ${timeOf(member.start)}: in `,
    clusterLink(member.cluster),
    `, with an outlier score of ${figure(member.score)}${member.score > outlierThreshold ? ", which makes it an outlier" : ""}.`,
  ];
  const x = sharedAxis([series]);
  const own = anomalies.filter((one) => one.series === series);
  const marks = period && member ? [span(Number(member.start), Number(member.start) + period, { tone: 0 })] : [];
  const whole = seriesChart(series, { x, marks });
  const title = html`${series.group?.track ?? "The whole series"}.${own.length > 0 && " Red marks its anomalies."}${marks.length > 0 && ` Blue marks that ${nouns[0]}.`}`;
  const keys = period && html`<p class="legend">${clusterLinks(series)}</p>`;
  const lack = html`<p class="note">This page has the curves of a sample, and this one is not among them.</p>`;
  const copies = [address({ series: id, at: member?.start }), address({ cluster: member?.cluster.id })].map(cardsAt);
  return {
    title: nameOf(series),
    caption: [
      html`Id <code>${id}</code>`,
      series.attributes && ` · ${series.attributes}`,
      hasSiblings && [" · ", link({ entity }, `All metrics of ${entity}`)],
    ],
    body: [
      html`<p class="standing">${standing}</p>`,
      whole ? stack([[title, [whole, clusterStrip(series, x), keys]]]) : nouns[0] !== "record" && lack,
      cards([!whole && own.map(anomalyCard), copies], "wide"),
      incidentsOf([series]),
    ],
  };
}

/** Series one below another, and then their incidents. */
function stacked(series: readonly Series[]): Content {
  const x = sharedAxis(series);
  const rows = series.map((one): [Content, Content] => [
    [linkTo(one), html`<span class="legend">${clusterLinks(one)}</span>`],
    [seriesChart(one, { x, size: "short" }), clusterStrip(one, x)],
  ]);
  return [stack(rows), incidentsOf(series)];
}

function entityView(entity: string): View | undefined {
  const series = allSeries.filter((one) => entityOf(one) === entity).sort((a, b) => a.id.localeCompare(b.id));
  if (series.length === 0) return undefined;
  const caption = [counted(series.length, "metric"), series[0].attributes && ` · ${series[0].attributes}`];
  return { title: entity, caption, body: stacked(series) };
}

/** What a search finds: a rack, or a host whose metrics differ in their labels. */
function togetherView(words: string): View {
  const found = findSeries(words);
  const part = found.length > MOST_STACKED && `The first ${MOST_STACKED} of `;
  const caption = [part, link({ find: words }, counted(found.length, "series", "series"))];
  return { title: words, caption, body: stacked(found.slice(0, MOST_STACKED)) };
}

function clusterView(id: string): View | undefined {
  const group = fleet.groups.find(({ clusters }) => clusters.some((one) => String(one.id) === id));
  const cluster = group?.clusters.find((one) => String(one.id) === id);
  if (!group || !cluster) return undefined;
  const members = allSeries
    .flatMap(({ isListed, members }) => (isListed ? members.filter((member) => member.cluster === cluster) : []))
    .sort((a, b) => b.score - a.score);
  const rest = `SELECT * ${fromRun(fleet, "assignments")} AND cluster = ${cluster.id}`;
  const [picture] = cardsAt(address({ cluster: id }));
  return {
    title: cluster.name,
    caption: `Cluster ${id}${group.title && ` of ${group.title}`} · ${counted(cluster.size, ...fleet.nouns)}`,
    body: [
      picture
        ? html`<div class="cards wide untitled">${picture}</div>`
        : html`<p class="standing">${cluster.description}</p>`,
      heading("Members, the farthest first"),
      paged(members, memberTable, downloadButton(`cluster-${id}`, members, cluster.size)),
      members.length < cluster.size && queryNote("This page holds a sample. All of them:", rest),
    ],
  };
}

function anomalyCard(anomaly: Anomaly): Content {
  const picture = anomalyChart(anomaly);
  return picture && card(linkTo(anomaly), `${anomaly.what} · score ${figure(anomaly.score)}`, picture);
}

function incidentView(id: string): View | undefined {
  const incident = incidents.find((one) => String(one.id) === id);
  if (!incident) return undefined;
  const { when, description, score, series, anomalies, omitted } = incident;
  const rowOf = (anomaly: Anomaly): Content[] => {
    const times = [anomaly.start, anomaly.end].map((time) => html`<time>${timeOf(time)}</time>`);
    return [linkTo(anomaly), anomaly.what, ...times, figure(anomaly.score)];
  };
  const rest = `SELECT * ${fromRun(fleet, "anomalies")} AND incident = ${incident.id} ORDER BY score DESC`;
  return {
    title: description,
    caption: [`Incident ${id} · ${when} · score ${figure(score)}`, badgeOf(incident)],
    body: [
      // Those that its description names are among the first two.
      cards(anomalies.filter(({ curves }, i) => i < 2 || curves).map(anomalyCard), "wide"),
      html`<p class="caption">The red dot is the figure that is quoted. Grey is what was expected.</p>`,
      heading(
        `${counted(anomalies.length + omitted, "anomaly", "anomalies")} in ${counted(series, "series", "series")}`,
      ),
      paged(anomalies, (shown) => table(["Series", "What happened", "From", "To", "#Score"], shown.map(rowOf))),
      omitted > 0 && queryNote(`This page lacks the weakest ${grouped(omitted)}. All of them:`, rest),
    ],
  };
}
