// The search for series, and the tables that list them.

import { sum } from "d3-array";
import { figure } from "../../../../core/figures.ts";
import { counted, grouped } from "../../../../core/wording.ts";
import { extent } from "../../../../math/thinning.ts";
import { paged } from "../../../../report/client/dom.ts";
import { choice, type Filters, type Follower, filtered, matcher } from "../../../../report/client/filters.ts";
import { address, link } from "../../../../report/kit/addresses.ts";
import { table } from "../../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../../report/kit/html.ts";
import { toneClass } from "../../../../report/kit/tones.ts";
import { clusterLink } from "../links.ts";
import { downloadButton } from "./download.ts";
import {
  allSeries,
  type Cluster,
  curveOf,
  entityOf,
  findSeries,
  fleet,
  linkTo,
  type Member,
  type Series,
  timeOf,
} from "./fleet.ts";
import { findIncidents } from "./incidents.ts";

const MOST = { cells: 62, numberedCells: 14, suggestions: 6 };

export function startFinder(): Follower {
  const { groups, nouns, period } = fleet;
  const isChosen = ({ id }: Cluster, chosen: string): boolean => chosen === "" || String(id) === chosen;

  function find({ find: words = "", cluster = "" }: Filters): readonly Series[] {
    return findSeries(words).filter(({ members }) => !cluster || members.some((one) => isChosen(one.cluster, cluster)));
  }

  function draw(found: readonly Series[], { find: words, cluster }: Filters): Content {
    const held = found.flatMap(({ isListed, members }) => (isListed ? members : []));
    const members = held.filter((one) => isChosen(one.cluster, cluster));
    const total = sum(groups, ({ clusters }) => sum(clusters, (one) => (isChosen(one, cluster) ? one.size : 0)));
    const isSearch = words.trim() !== "";
    const rows = (shown: readonly Series[]): Html =>
      period ? chunkGrid(shown) : memberTable(shown.map((series) => series.members[0] ?? { series }));
    const download = downloadButton("series", members, isSearch ? members.length : total);
    return [isSearch && suggestions(words, found), paged(found, rows, download)];
  }

  const options = groups.map(({ title, clusters }) => {
    const own = clusters.map(({ id, name, size }) => size > 0 && html`<option value="${id}">${name}</option>`);
    return title ? html`<optgroup label="${title}">${own}</optgroup>` : own;
  });
  const listed = allSeries.filter(({ isListed }) => isListed).length;
  const placeholder = `Find among ${grouped(listed)} ${period ? "series" : nouns[1]}`;
  return filtered({ section: "find", placeholder, fields: choice("cluster", "All clusters", options), find, draw });
}

/** What else the words name: an entity, clusters, incidents. */
function suggestions(search: string, found: readonly Series[]): Content {
  const matches = matcher(search);
  const [entity, next] = found.slice(0, 2).map(entityOf);
  const clusters = fleet.groups.flatMap(({ title, clusters }) =>
    clusters
      .filter(({ id, name, description }) => matches(`cluster ${id} ${title} ${name} ${description}`.toLowerCase()))
      .map((cluster) => html`<span>${clusterLink(cluster)} ${title}</span>`),
  );
  const incidents = findIncidents({ incidents: search }).length;
  const links = [
    entity && entity === next && link({ entity }, `All metrics of ${entity}`),
    found.length > 1 && found[0].outline && link({ together: search }, "These on one time axis"),
    incidents > 0 && link({ incidents: search }, counted(incidents, "incident")),
    ...clusters.slice(0, MOST.suggestions),
  ].filter(Boolean);
  return links.length > 0 && html`<p class="legend suggestions">See also: ${links}</p>`;
}

export function memberTable(members: readonly (Partial<Member> & { series: Series })[]): Html {
  const isSketched = !fleet.period && members.some(({ series }) => series.outline);
  const rows = members.map(({ series, start, cluster, score }) => [
    linkTo(series, start),
    cluster && clusterLink(cluster),
    typeof start === "number" ? html`<time>${timeOf(start)}</time>` : isSketched ? sketch(series) : series.attributes,
    score !== undefined && html`<span class="${score > fleet.outlierThreshold && "odd"}">${figure(score)}</span>`,
  ]);
  const third = fleet.period ? "Start" : isSketched ? "Shape" : "Attributes";
  return html`<div class="members ${isSketched && "sketched"}">${table(["Name", "Cluster", third, "#Outlier score"], rows)}</div>`;
}

function sketch({ outline, members }: Series): Html {
  if (!outline) return html`<span class="caption">not in this page's sample of curves</span>`;
  const { xs, low, high, width } = curveOf(outline);
  const [bottom, top] = extent(low, high, [0]);
  const down = (value: number): number => Math.round((50 * (top - value)) / (top - bottom || 1));
  const places = Array.from(xs, (x) => Math.round((x - xs[0]) / width));
  const steps = places.map((x, i) => `${x - places[i - 1] < 4 ? "L" : "M"}${x} ${down(low[i])}V${down(high[i])}`);
  return html`<svg class="sketch ${toneClass(members[0].cluster.tone)}" viewBox="0 0 ${places.at(-1) || 1} 50" preserveAspectRatio="none" aria-hidden="true"><path d="${steps}"/></svg>`;
}

/** The starts of the latest chunks of some series. */
export function latestStarts(series: readonly Series[], most: number): number[] {
  const starts = new Set(series.flatMap(({ members }) => members.slice(-most).map(({ start }) => Number(start))));
  return [...starts].sort((a, b) => a - b).slice(-most);
}

function chunkGrid(shown: readonly Series[]): Html {
  const starts = latestStarts(shown, MOST.cells);
  const rows = shown.map((series) => {
    const cells = starts.map((at) => {
      const cluster = series.members.findLast(({ start }) => start === at)?.cluster;
      if (!cluster) return html`<i data-tip="${timeOf(at)}\nNo data, or set aside"></i>`;
      const tip = `${timeOf(at)}\nCluster ${cluster.id}: ${cluster.name}`;
      return html`<i class="${toneClass(cluster.tone)}" data-tip="${tip}" data-href="${address({ series: series.id, at })}">${starts.length <= MOST.numberedCells && cluster.id}</i>`;
    });
    return [linkTo(series), html`<div class="cells">${cells}</div>`];
  });
  const ends = new Set([...starts.slice(0, 1), ...starts.slice(-1)].map(timeOf));
  return html`<div class="members">${table(["Name", [...ends].join(" to ")], rows)}</div>`;
}
