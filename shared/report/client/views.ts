// What has an address of its own: a series, an entity such as a host, a search, a cluster and an incident.

import { greatest, group as groupBy } from "d3-array";
import { figure } from "../../core/figures.ts";
import { nameSeries } from "../../core/series-names.ts";
import { counted, grouped } from "../../core/wording.ts";
import { extent } from "../../math/thinning.ts";
import { address } from "../kit/addresses.ts";
import { card, cards, chart, queryNote, stack, table } from "../kit/blocks.ts";
import { type Axis, boxes, span } from "../kit/chart.ts";
import { type Content, html } from "../kit/html.ts";
import { all, block, copyOf, paged } from "./dom.ts";
import { downloadButton } from "./download.ts";
import { memberTable } from "./finder.ts";
import { clusterLink, clustersOf, curveOf, type Fleet, type Member, membersOf, type Series } from "./fleet.ts";
import type { AnomalyData } from "./fleet-data.ts";
import { badgeOf, incidentList } from "./incidents.ts";
import { anomalyChart, seriesChart } from "./series-charts.ts";

export interface View {
  readonly title: string;
  readonly caption: Content;
  readonly body: readonly Node[];
}

const MOST_STACKED = 50;

const VIEWS = {
  series: seriesView,
  entity: entityView,
  together: togetherView,
  cluster: clusterView,
  incident: incidentView,
};

/** None if the address is that of a section. */
export function viewAt(fleet: Fleet, to: URLSearchParams): View | undefined {
  const [[kind, key] = []] = to;
  const view = Object.entries(VIEWS).find(([name]) => name === kind)?.[1];
  if (!view || key === undefined) return undefined;
  const caption = "This report does not hold it. It may be from another run, or not be in this page's sample.";
  return view(fleet, key, to) ?? { title: `No ${kind} ${key}`, caption, body: [] };
}

const heading = (text: string): Node => block(html`<h3 class="part">${text}</h3>`);

/** Copies of the page's cards that belong to these addresses. */
function cardsOf(addresses: readonly string[]): HTMLElement {
  const copies = addresses.flatMap((own) => all("#whole [data-view]").filter(({ dataset }) => dataset.view === own));
  const frame = block(cards([], "wide"));
  frame.firstElementChild?.append(...copies.map(copyOf));
  return frame;
}

/** One time axis for them all. */
function sharedAxis({ data }: Fleet, series: readonly Series[]): Axis {
  const starts = series
    .flatMap(membersOf)
    .flatMap(({ start }) => (start === null ? [] : [start, start + (data.period ?? 0)]));
  const [low, high] = extent(starts, ...series.flatMap(({ outline }) => (outline ? [curveOf(outline).xs] : [])));
  return { low, high, timezone: data.timezone };
}

/** Each chunk in its cluster's colour. */
function clusterStrip(fleet: Fleet, members: readonly Member[], x: Axis): Content {
  const { period } = fleet.data;
  if (!period || members.length === 0) return false;
  const cellOf = ({ start }: Member): number[] => [Number(start), 0, Number(start) + period, 1];
  return chart({
    label: "Its clusters over time",
    x: { ...x, ticks: [] },
    xs: members.map(({ start }) => Number(start) + period / 2),
    places: members.map(
      ({ start, cluster, score }) => `${fleet.timeOf(Number(start))}\n${cluster.name}\nOutlier score ${figure(score)}`,
    ),
    marks: Array.from(
      groupBy(members, ({ cluster }) => cluster),
      ([{ tone }, own]) => boxes(own.map(cellOf), { tone }),
    ),
    size: "strip",
  });
}

const clusterLinks = (series: Series): Content =>
  [...new Set(clustersOf(series))].map((cluster) => html` ${clusterLink(cluster)}`);

function incidentsOf(fleet: Fleet, series: readonly Series[]): Node[] {
  const own = groupBy(
    fleet.anomalies.filter((one) => series.includes(one.series)),
    ({ incident }) => incident,
  );
  if (own.size === 0) return [];
  const list = incidentList(fleet, [...own.keys()], (incident) =>
    own
      .get(incident)
      ?.filter(({ data }) => data !== incident.anomalies[0])
      .map(({ series, data }) => `${fleet.nameOf(series)} ${data[2]}. `),
  );
  return [heading(`In ${counted(own.size, "incident")}`), list];
}

function seriesView(fleet: Fleet, id: string, to: URLSearchParams): View | undefined {
  const series = fleet.find(id);
  if (!series) return undefined;
  const { period, outlierThreshold, nouns } = fleet.data;
  const members = membersOf(series);
  const named = members.find(({ start }) => start !== null && String(start) === to.get("at"));
  const member = named ?? greatest(members, ({ score }) => score);
  const entity = fleet.entityOf(series);
  const hasSiblings =
    entity !== id && fleet.series.some((other) => other !== series && fleet.entityOf(other) === entity);
  const standing = member && [
    member.start === null
      ? "In "
      : `${named ? "On" : "Its highest outlier score was on"} ${fleet.timeOf(member.start)}: in `,
    clusterLink(member.cluster),
    `, with an outlier score of ${figure(member.score)}${member.score > outlierThreshold ? ", which makes it an outlier" : ""}.`,
  ];
  const x = sharedAxis(fleet, [series]);
  const marks = period && member ? [span(Number(member.start), Number(member.start) + period, { tone: 0 })] : [];
  const anomalies = fleet.anomalies.filter((one) => one.series === series);
  const whole = seriesChart(fleet, series, anomalies, { x, marks });
  const keys = [
    anomalies.length > 0 && " Red marks its anomalies.",
    marks.length > 0 && ` Blue marks that ${nouns[0]}.`,
  ];
  const picture = whole
    ? stack([
        [
          [series.group?.track ?? "The whole series", ".", keys],
          [whole, clusterStrip(fleet, members, x), period && html`<p class="legend">${clusterLinks(series)}</p>`],
        ],
      ])
    : nouns[0] !== "record" &&
      html`<p class="note">This page has the curves of a sample, and this one is not among them.</p>`;
  const own = [address({ series: id, at: member?.start }), address({ cluster: member?.cluster.id })];
  const charted = whole ? [] : anomalies.map(({ data }) => data[8] && anomalyCard(fleet, data));
  return {
    title: fleet.nameOf(series),
    caption: [
      html`Id <code>${id}</code>`,
      series.attributes && ` · ${series.attributes}`,
      hasSiblings && html` · <a href="${address({ entity })}">All metrics of ${entity}</a>`,
    ],
    body: [
      block([html`<p class="standing">${standing}</p>`, picture, charted.length > 0 && cards(charted, "wide")]),
      cardsOf(own),
      ...incidentsOf(fleet, [series]),
    ],
  };
}

/** Series one below another, and then their incidents. */
function stacked(fleet: Fleet, series: readonly Series[]): Node[] {
  const x = sharedAxis(fleet, series);
  const rows = series.map((one): [Content, Content] => {
    const anomalies = fleet.anomalies.filter((anomaly) => anomaly.series === one);
    return [
      [fleet.linkTo(one), html`<span class="legend">${clusterLinks(one)}</span>`],
      [seriesChart(fleet, one, anomalies, { x, size: "short" }), clusterStrip(fleet, membersOf(one), x)],
    ];
  });
  return [block(stack(rows)), ...incidentsOf(fleet, series)];
}

function entityView(fleet: Fleet, entity: string): View | undefined {
  const series = fleet.series.filter((one) => fleet.entityOf(one) === entity).sort((a, b) => a.id.localeCompare(b.id));
  if (series.length === 0) return undefined;
  return {
    title: entity,
    caption: [counted(series.length, "metric"), series[0].attributes && ` · ${series[0].attributes}`],
    body: stacked(fleet, series),
  };
}

/** What a search finds: a rack, or a host whose metrics differ in their labels. */
function togetherView(fleet: Fleet, words: string): View {
  const found = fleet.search(words);
  const part = found.length > MOST_STACKED ? `The first ${MOST_STACKED} of ` : "";
  return {
    title: words,
    caption: html`${part}<a href="${address({ find: words })}">${counted(found.length, "series", "series")}</a>`,
    body: stacked(fleet, found.slice(0, MOST_STACKED)),
  };
}

function clusterView(fleet: Fleet, id: string): View | undefined {
  const { groups, nouns, runId } = fleet.data;
  const group = groups.find(({ clusters }) => clusters.some((one) => String(one.id) === id));
  const cluster = group?.clusters.find((one) => String(one.id) === id);
  if (!group || !cluster) return undefined;
  const members = fleet.series
    .filter((series) => series.group === group && series.isListed)
    .flatMap(membersOf)
    .filter((member) => member.cluster === cluster)
    .sort((a, b) => b.score - a.score);
  const download = downloadButton(fleet, `cluster-${id}`, () => members, members.length, cluster.size);
  const rest = `SELECT * FROM assignments WHERE run_id = '${runId}' AND cluster = ${cluster.id}`;
  const picture = cardsOf([address({ cluster: id })]);
  picture.querySelector("h3")?.remove();
  return {
    title: cluster.name,
    caption: `Cluster ${id}${group.title && ` of ${group.title}`} · ${counted(cluster.size, ...nouns)}`,
    body: [
      picture.querySelector(".card") ? picture : block(html`<p class="standing">${cluster.description}</p>`),
      heading("Members, the farthest first"),
      paged(members, (shown) => memberTable(fleet, shown), download),
      block(members.length < cluster.size && queryNote("This page holds a sample. All of them:", rest)),
    ],
  };
}

function anomalyLink(fleet: Fleet, [id, metric]: AnomalyData): Content {
  return html`<a href="${address({ series: id })}">${nameSeries(id, metric, fleet.data.idColumns)}</a>`;
}

function anomalyCard(fleet: Fleet, data: AnomalyData): Content {
  const picture = anomalyChart(fleet, data);
  return picture && card(anomalyLink(fleet, data), `${data[2]} · score ${figure(data[7])}`, picture);
}

function incidentView(fleet: Fleet, id: string): View | undefined {
  const incident = fleet.data.incidents.find((one) => String(one.id) === id);
  if (!incident) return undefined;
  const { when, description, score, series, anomalies, omitted } = incident;
  const charted = anomalies.filter((data, i) => i < 2 || data[8]).map((data) => anomalyCard(fleet, data));
  const rowOf = (data: AnomalyData): Content[] => [
    anomalyLink(fleet, data),
    data[2],
    ...[data[3], data[4]].map((time) => html`<time>${fleet.timeOf(time)}</time>`),
    figure(data[7]),
  ];
  const rest = `SELECT * FROM anomalies WHERE run_id = '${fleet.data.runId}' AND incident = ${incident.id} ORDER BY score DESC`;
  return {
    title: description,
    caption: [`Incident ${id} · ${when} · score ${figure(score)}`, badgeOf(fleet, incident)],
    body: [
      block([
        cards(charted, "wide"),
        html`<p class="caption">The red dot is the figure that is quoted. Grey is what was expected.</p>`,
      ]),
      heading(
        `${counted(anomalies.length + omitted, "anomaly", "anomalies")} in ${counted(series, "series", "series")}`,
      ),
      paged(anomalies, (shown) => table(["Series", "What happened", "From", "To", "#Score"], shown.map(rowOf))),
      block(omitted > 0 && queryNote(`This page lacks the weakest ${grouped(omitted)}. All of them:`, rest)),
    ],
  };
}
