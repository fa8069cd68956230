import { counted, grouped } from "../../../core/wording.ts";
import { queryNote, type Section } from "../../../report/kit/blocks.ts";
import { Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import { largestFirst } from "../explain/findings.ts";
import { HISTORY, type Listing } from "../explain/listings.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import { fromRun, nameStart, nounsOf, type ReportData } from "./report-data.ts";

const MOST_OPTIONS = 200;

export function searchSection(reportData: ReportData): Section {
  const { highlights, clusters, series, model } = reportData;
  const named = [...highlights.changes, ...highlights.outliers].map((exhibit) => exhibit.series);
  const listings = [...new Map([...named, ...highlights.listings].map((one) => [one.id, one])).values()];
  const [, nouns] = nounsOf(reportData);
  const [isChunked, things] = [model.settings.chunk !== undefined, model.grid.fields ? nouns : "series"];
  const options = largestFirst(clusters)
    .slice(0, MOST_OPTIONS)
    .map(({ id }) => html`<option value="${id}">Cluster ${id}</option>`);
  return {
    title: model.grid.fields ? "Records" : "Series",
    lead: isChunked
      ? `A row is a series and a cell is one of its latest ${nouns}, coloured by cluster. Those with a frame are drawn above. Changed series come first.`
      : "Outliers come first.",
    body: [
      html`<p class="controls screen-only"><input id="search" type="search" placeholder="Find among ${grouped(listings.length)} ${things}" aria-label="Find by id"><select id="filter" aria-label="Cluster"><option value="">All clusters</option>${options}</select></p>`,
      html`<div class="scroll"><table id="matches"></table></div><p id="tally" class="note" aria-live="polite"></p>`,
      listings.length < series &&
        queryNote(
          `This page holds a sample: ${grouped(listings.length)} of ${counted(series, things, things)}. To find any other:`,
          `SELECT * ${fromRun(reportData, "assignments")} AND series_id LIKE '%…%'`,
        ),
      html`<script id="listings" type="application/json">${asJson(dataOf(reportData, listings, new Set(named.map(({ id }) => id)).size))}</script>`,
    ],
  };
}

/** Without a `<`, nothing in it can end the element. */
const asJson = (data: unknown): Html => new Html(JSON.stringify(data).replaceAll("<", "\\u003c"));

function dataOf(reportData: ReportData, listings: readonly Listing[], pinned: number): unknown {
  const { highlights, clusters, model } = reportData;
  const times = [...new Set(listings.flatMap(({ starts }) => starts))].sort((a, b) => a - b);
  const places = new Map(times.map((time, place) => [time, place]));
  return {
    pinned,
    threshold: OUTLIER_THRESHOLD,
    mostColumns: HISTORY,
    isTable: model.grid.fields !== undefined,
    times: times.map((time) => nameStart(reportData, time)),
    clusters: clusters.map(({ id, tone, profile }) => ({ id, tone: toneClass(tone), about: profile.description })),
    marked: [...highlights.changes, ...highlights.outliers].flatMap(({ id, start }) =>
      start === null || !places.has(start) ? [] : `${places.get(start)} ${id}`,
    ),
    // Steps from one time to the next are shorter to write than the times.
    rows: listings.map(({ id, score, clusters: own, starts, sketch }) => [
      id,
      Math.round(100 * score) / 100,
      own,
      starts.length === 0
        ? sketch
        : starts.map((start, i) => Number(places.get(start)) - (places.get(starts[i - 1]) ?? 0)),
    ]),
  };
}
