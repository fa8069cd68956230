import { joinLists } from "../../../core/lists.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { queryNote, type Section } from "../../../report/kit/blocks.ts";
import { Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import { HISTORY, LEVELS, type Listing, thumbnailOf } from "../explain/listings.ts";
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
    const seen = new Set<string>();
    return own.filter(({ id }) => !seen.has(id) && seen.add(id));
  });
  const all = joinLists(listings);
  const count = all.length;
  const [, nouns] = nounsOf(first);
  const [isChunked, things] = [first.model.settings.chunk !== undefined, first.model.grid.fields ? nouns : "series"];
  const options = groups.slice(0, MOST.options).map((group) => {
    const own = filledClusters(group)
      .slice(0, Math.ceil(MOST.options / groups.length))
      .map(({ id, name }) => html`<option value="${id}">${name}</option>`);
    return groups.length > 1 ? html`<optgroup label="${group.title}">${own}</optgroup>` : own;
  });
  const isCut = all.some(({ starts }) => starts.length === HISTORY);
  const left = [
    count < series && `a sample: ${grouped(count)} of ${counted(series, things, things)}`,
    isCut && `the latest ${HISTORY} ${nouns} of a series`,
  ].filter(Boolean);
  const data = dataOf(report, listings, [...new Set(pinned.map(({ id }) => id))]);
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
      html`<script id="listings" type="application/json">${data}</script>`,
    ],
  };
}

/** An object as JSON, with one more key, whose items are JSON already. */
function withList(object: object, key: string, items: readonly string[]): string {
  return `${JSON.stringify(object).slice(0, -1)},"${key}":[${items.join()}]}`;
}

/** What the scripts in `scripts/` work from, as JSON. Without a `<`, nothing in it can end its element. */
function dataOf({ groups, job }: ReportData, listings: readonly (readonly Listing[])[], pinned: string[]): Html {
  const times = [...new Set(joinLists(listings).flatMap(({ starts }) => starts))].sort((a, b) => a - b);
  const places = new Map(times.map((time, place) => [time, place]));
  const rowOf = ({ entry, starts }: Listing): string => {
    // Steps from one time to the next are shorter to write than the times.
    const steps = starts.map((start, i) => Number(places.get(start)) - (places.get(starts[i - 1]) ?? 0));
    return `${entry.slice(0, -1)},[${steps.join()}]]`;
  };
  const whole = {
    job,
    levels: LEVELS,
    threshold: OUTLIER_THRESHOLD,
    mostColumns: HISTORY,
    times: times.map((time) => nameStart(groups[0], time)),
    pinned,
  };
  const parts = groups.map((group, i) => withList(groupDataOf(group, groups.length), "rows", listings[i].map(rowOf)));
  return new Html(withList(whole, "groups", parts).replaceAll("<", "\\u003c"));
}

function groupDataOf(group: GroupData, groups: number): object {
  return {
    metric: group.model.metricName,
    unit: unitOf(group),
    ticks: group.model.grid.fields ? [] : tickShares(group),
    clusters: group.clusters.map(({ id, name, size, tone, examined }, centroid) => ({
      id,
      name,
      size,
      tone: toneClass(tone),
      median:
        examined.length > 0 && centroid < MOST.medians / groups
          ? thumbnailOf(envelopeOf(examined.map(({ observed }) => trackOf(observed, 0, group.model.combined))).p50)
          : undefined,
    })),
  };
}
