import { counted, grouped } from "../../../core/wording.ts";
import { queryNote, type Section } from "../../../report/kit/blocks.ts";
import { Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import { entityOf, HISTORY, LEVELS, type Listing, thumbnailOf } from "../explain/listings.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import { envelopeOf, trackOf } from "../explain/summary.ts";
import { unitOf } from "./curves.ts";
import { tickShares } from "./heat-map.ts";
import {
  filledClusters,
  fromRun,
  type GroupData,
  nameStart,
  nounsOf,
  type ReportData,
  topOfAll,
} from "./report-data.ts";

/** Of clusters: how many can be picked from the list, and how many have their median kept for comparing. */
const MOST = { options: 600, medians: 300, pinned: 12 };

export function searchSection(report: ReportData): Section {
  const { groups, series } = report;
  const [first] = groups;
  const pinned = [
    ...topOfAll(report, ({ highlights }) => highlights.changes, MOST.pinned),
    ...topOfAll(report, ({ highlights }) => highlights.outliers, MOST.pinned),
  ];
  const listings = groups.map((group) => {
    const own = [...pinned.flatMap((one) => (one.group === group ? one.series : [])), ...group.highlights.listings];
    return [...new Map(own.map((one) => [one.id, one])).values()];
  });
  const count = listings.flat().length;
  const [, nouns] = nounsOf(first);
  const [isChunked, things] = [first.model.settings.chunk !== undefined, first.model.grid.fields ? nouns : "series"];
  const options = groups.slice(0, MOST.options).map((group) => {
    const own = filledClusters(group)
      .slice(0, Math.ceil(MOST.options / groups.length))
      .map(({ id, name }) => html`<option value="${id}">${name}</option>`);
    return groups.length > 1 ? html`<optgroup label="${group.title}">${own}</optgroup>` : own;
  });
  const isCut = listings.flat().some(({ starts }) => starts.length === HISTORY);
  const left = [
    count < series && `a sample: ${grouped(count)} of ${counted(series, things, things)}`,
    isCut && `the latest ${HISTORY} ${nouns} of a series`,
  ].filter(Boolean);
  const data = { ...dataOf(report, listings), pinned: [...new Set(pinned.map(({ id }) => id))] };
  return {
    title: first.model.grid.fields ? "Find a record" : "Find a series",
    id: "series",
    lead: `Search by id, metric or attribute, or pick a cluster to list its members. ${isChunked ? `A cell is one of the latest ${nouns}, coloured by cluster. Changed series come first.` : "Outliers come first."}`,
    body: [
      html`<p class="controls screen-only"><input id="search" type="search" placeholder="Find among ${grouped(count)} ${things}" aria-label="Find by id, metric or attribute"><select id="filter" aria-label="Cluster"><option value="">All clusters</option>${options}</select><button id="download" type="button">Download CSV</button></p>`,
      html`<article id="detail" class="card" tabindex="-1" hidden></article>`,
      html`<div class="scroll"><table id="matches"></table></div><p class="note"><span id="tally" aria-live="polite"></span> <button id="more" class="screen-only" type="button">Show more</button></p>`,
      left.length > 0 &&
        queryNote(
          `This page and its download hold ${left.join(", and ")}. For the rest, by id or with cluster = N:`,
          `SELECT * ${fromRun(report, "assignments")} AND series_id LIKE '%…%'`,
        ),
      html`<script id="listings" type="application/json">${asJson(data)}</script>`,
    ],
  };
}

/** Without a `<`, nothing in it can end the element. */
const asJson = (data: unknown): Html => new Html(JSON.stringify(data).replaceAll("<", "\\u003c"));

/** What the scripts in `scripts/` work from. */
function dataOf({ groups, job }: ReportData, listings: readonly (readonly Listing[])[]): object {
  const times = [...new Set(listings.flat().flatMap(({ starts }) => starts))].sort((a, b) => a - b);
  const places = new Map(times.map((time, place) => [time, place]));
  const rowOf = (
    { id, metric, attributes, score, clusters, starts, thumbnail }: Listing,
    { model }: GroupData,
  ): unknown[] => [
    id,
    // What is the same as the group's, or as the id, is left out.
    metric === model.metricName ? 0 : metric,
    entityOf(id, metric) === id ? 0 : entityOf(id, metric),
    attributes,
    Math.round(100 * score) / 100,
    clusters,
    // Steps from one time to the next are shorter to write than the times.
    starts.map((start, i) => Number(places.get(start)) - (places.get(starts[i - 1]) ?? 0)),
    thumbnail,
  ];
  return {
    job,
    levels: LEVELS,
    threshold: OUTLIER_THRESHOLD,
    mostColumns: HISTORY,
    times: times.map((time) => nameStart(groups[0], time)),
    groups: groups.map((group, i) => ({
      metric: group.model.metricName,
      unit: unitOf(group),
      ticks: group.model.grid.fields ? [] : tickShares(group),
      clusters: group.clusters.map(({ id, name, size, tone, examined }, centroid) => ({
        id,
        name,
        size,
        tone: toneClass(tone),
        median:
          examined.length > 0 && centroid < MOST.medians / groups.length
            ? thumbnailOf(envelopeOf(examined.map(({ observed }) => trackOf(observed, 0, group.model.combined))).p50)
            : undefined,
      })),
      rows: listings[i].map((listing) => rowOf(listing, group)),
    })),
  };
}
