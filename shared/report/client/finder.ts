// The search for series, and the tables that list them.

import { sum } from "d3-array";
import { figure } from "../../core/figures.ts";
import { counted, grouped } from "../../core/wording.ts";
import { extent } from "../../math/thinning.ts";
import { address } from "../kit/addresses.ts";
import { table } from "../kit/blocks.ts";
import { type Content, type Html, html } from "../kit/html.ts";
import { toneClass } from "../kit/tones.ts";
import { block, paged } from "./dom.ts";
import { downloadButton } from "./download.ts";
import { choice, type Filters, type Follower, filtered, matcher } from "./filters.ts";
import { clusterLink, clustersOf, curveOf, type Fleet, type Member, membersOf, type Series } from "./fleet.ts";
import { findIncidents } from "./incidents.ts";

const MOST = { cells: 62, numberedCells: 14, suggestions: 6 };

export function startFinder(fleet: Fleet): Follower {
  const { groups, nouns, period } = fleet.data;
  const listed = sum(fleet.series, ({ isListed }) => Number(isListed));
  const isIn =
    (cluster = "") =>
    ({ id }: Member["cluster"]): boolean =>
      cluster === "" || String(id) === cluster;

  function find({ find: words = "", cluster = "" }: Filters): readonly Series[] {
    const found = fleet.search(words);
    return cluster === "" ? found : found.filter((series) => clustersOf(series).some(isIn(cluster)));
  }

  function draw(found: readonly Series[], { find: words, cluster }: Filters): Node[] {
    const whole = found.filter(({ isListed }) => isListed);
    const members = (): Member[] => whole.flatMap(membersOf).filter((member) => isIn(cluster)(member.cluster));
    const count = sum(whole, (series) => clustersOf(series).filter(isIn(cluster)).length);
    const total = sum(groups.flatMap(({ clusters }) => clusters).filter(isIn(cluster)), ({ size }) => size);
    const download = downloadButton(fleet, "series", members, count, words.trim() === "" ? total : count);
    const rows = (shown: readonly Series[]): Html =>
      period
        ? chunkGrid(fleet, shown)
        : memberTable(
            fleet,
            shown.map((series) => membersOf(series)[0] ?? { series }),
          );
    return [block(words.trim() !== "" && suggestions(fleet, words, found)), paged(found, rows, download)];
  }

  const options = groups.map(({ title, clusters }) => {
    const own = clusters.map(({ id, name, size }) => size > 0 && html`<option value="${id}">${name}</option>`);
    return title ? html`<optgroup label="${title}">${own}</optgroup>` : own;
  });
  const placeholder = `Find among ${grouped(listed)} ${period ? "series" : nouns[1]}`;
  return filtered({ section: "find", placeholder, fields: choice("cluster", "All clusters", options), find, draw });
}

/** What else the words name: an entity, clusters, incidents. */
function suggestions(fleet: Fleet, search: string, found: readonly Series[]): Content {
  const matches = matcher(search);
  const entity = found.length > 1 && fleet.entityOf(found[0]);
  const clusters = fleet.data.groups.flatMap(({ title, clusters }) =>
    clusters
      .filter(({ id, name, description }) => matches(`cluster ${id} ${title} ${name} ${description}`.toLowerCase()))
      .map((cluster) => html`<span>${clusterLink(cluster)} ${title}</span>`),
  );
  const incidents = findIncidents(fleet, { incidents: search }).length;
  const links = [
    entity &&
      entity === fleet.entityOf(found[1]) &&
      html`<a href="${address({ entity })}">All metrics of ${entity}</a>`,
    found.length > 1 && found[0].outline && html`<a href="${address({ together: search })}">These on one time axis</a>`,
    incidents > 0 && html`<a href="${address({ incidents: search })}">${counted(incidents, "incident")}</a>`,
    ...clusters.slice(0, MOST.suggestions),
  ].filter(Boolean);
  return links.length > 0 && html`<p class="legend suggestions">See also: ${links}</p>`;
}

export function memberTable(fleet: Fleet, members: readonly (Partial<Member> & { series: Series })[]): Html {
  const { outlierThreshold, period } = fleet.data;
  const isSketched = !period && members.some(({ series }) => series.outline);
  const rows = members.map(({ series, start, cluster, score }) => [
    fleet.linkTo(series, start),
    cluster && clusterLink(cluster),
    typeof start === "number"
      ? html`<time>${fleet.timeOf(start)}</time>`
      : isSketched
        ? sketch(series)
        : series.attributes,
    score !== undefined && html`<span class="${score > outlierThreshold && "odd"}">${figure(score)}</span>`,
  ]);
  const third = period ? "Start" : isSketched ? "Shape" : "Attributes";
  return html`<div class="members ${isSketched && "sketched"}">${table(["Name", "Cluster", third, "#Outlier score"], rows)}</div>`;
}

function sketch(series: Series): Html {
  if (!series.outline) return html`<span class="caption">not in this page's sample of curves</span>`;
  const { xs, low, high } = curveOf(series.outline);
  const [bottom, top] = extent(low, high, [0]);
  const down = (value: number): number => Math.round((50 * (top - value)) / (top - bottom || 1));
  const [first, width] = series.outline;
  const places = xs.map((x) => Math.round((x - first) / width));
  const steps = Array.from(
    places,
    (x, i) => `${x - places[i - 1] < 4 ? "L" : "M"}${x} ${down(low[i])}V${down(high[i])}`,
  );
  return html`<svg class="sketch ${toneClass(clustersOf(series)[0].tone)}" viewBox="0 0 ${places.at(-1) || 1} 50" preserveAspectRatio="none" aria-hidden="true"><path d="${steps.join("")}"/></svg>`;
}

/** The starts of the latest chunks of some series. */
export function latestStarts(members: readonly (readonly Member[])[], most: number): number[] {
  const starts = new Set(members.flatMap((own) => own.slice(-most).map(({ start }) => Number(start))));
  return [...starts].sort((a, b) => a - b).slice(-most);
}

function chunkGrid(fleet: Fleet, shown: readonly Series[]): Html {
  const members = shown.map(membersOf);
  const starts = latestStarts(members, MOST.cells);
  const rows = shown.map((series, i) => {
    const cells = starts.map((at) => {
      const cluster = members[i].findLast(({ start }) => start === at)?.cluster;
      if (!cluster) return html`<i data-tip="${fleet.timeOf(at)}\nNo data, or set aside"></i>`;
      const tip = `${fleet.timeOf(at)}\nCluster ${cluster.id}: ${cluster.name}`;
      return html`<i class="${toneClass(cluster.tone)}" data-tip="${tip}" data-href="${address({ series: series.id, at })}">${starts.length <= MOST.numberedCells && cluster.id}</i>`;
    });
    return [fleet.linkTo(series), html`<div class="cells">${cells}</div>`];
  });
  const ends = new Set([...starts.slice(0, 1), ...starts.slice(-1)].map(fleet.timeOf));
  return html`<div class="members">${table(["Name", [...ends].join(" to ")], rows)}</div>`;
}
