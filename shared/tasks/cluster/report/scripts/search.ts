/** Runs in the page. It fills the table of series, downloads it, and follows links to a series or a cluster. */
export const SEARCH = `
const [search, filter, matches] = ["search", "filter", "matches"].map(byId);
const PAGE = 15;
const rankOf = ({ id }) => (pinned.includes(id) ? pinned.indexOf(id) : pinned.length);
const ordered = allSeries
  .map((series) => ({ series, rank: rankOf(series), kinds: new Set(series.clusters).size }))
  .sort((a, b) => a.rank - b.rank || b.kinds - a.kinds || b.series.score - a.series.score)
  .map(({ series }) => series);
const hasMetrics = allSeries.some(({ id, metric }) => metric !== allSeries[0].metric && !id.includes(metric));
let found = [];

const isWanted = ({ id }) => filter.value === "" || String(id) === filter.value;
const nameCell = ({ id, metric }) => make("td", "id", seriesLink(id), ...(hasMetrics ? [make("div", "caption", metric)] : []));

function listOf(shown) {
  const hasCurves = Boolean(shown[0].thumbnail);
  const head = make("tr", "", make("th", "", "Id"), make("th", "", "Cluster"), make("th", "roomy", hasCurves ? "Shape" : "Values"), make("th", "number", "Outlier score"));
  return [head, ...shown.map((series) => {
    const { clusters: [cluster], thumbnail, score, attributes } = series;
    const look = hasCurves ? drawLine(valuesOf(thumbnail), Math.min(0, thumbnail[1]), thumbnail[2], "sketch " + cluster.tone) : attributes;
    return make("tr", "", nameCell(series), make("td", "", swatchOf(cluster)), make("td", "roomy", look), make("td", score > threshold ? "number odd" : "number", score.toFixed(1)));
  })];
}

function gridOf(shown) {
  const columns = columnsOf(shown);
  const ends = [...new Set([columns[0], columns.at(-1)])].map((place) => make("span", "", times[place]));
  const strip = (className, parts) => {
    const element = make("div", className, ...parts);
    element.style.maxWidth = 150 * columns.length + "px";
    return element;
  };
  const cellOf = ({ id, clusters, places }, place) => {
    const cluster = clusters[places.indexOf(place)];
    const cell = make("i", cluster?.tone, cluster && columns.length <= 14 ? String(cluster.id) : "");
    cell.dataset.tip = id + ", " + times[place] + "\\n" + (cluster ? "Cluster " + cluster.id + ": " + cluster.name : "No data, or set aside");
    return cell;
  };
  return [
    make("tr", "", make("th", "", "Id"), make("th", "wide", strip("ends", ends))),
    ...shown.map((series) => make("tr", "", nameCell(series), make("td", "wide", strip("cells", columns.map((place) => cellOf(series, place)))))),
  ];
}

function showMatches(count) {
  const shown = found.slice(0, count);
  matches.replaceChildren(...(shown.length === 0 ? [] : isChunked ? gridOf(shown) : listOf(shown)));
  matches.parentNode.hidden = byId("download").disabled = shown.length === 0;
  byId("more").hidden = shown.length === found.length;
  const total = found.length.toLocaleString("en");
  byId("tally").textContent = found.length === 0 ? "Nothing matches." : shown.length < found.length ? "The first " + shown.length + " of " + total + "." : total + " found.";
}

function find() {
  const text = search.value.trim().toLowerCase();
  const words = text.split(/\\s+/);
  const isExact = ({ id, entity }) => text !== "" && (id.toLowerCase() === text || entity.toLowerCase() === text);
  found = ordered
    .filter((series) => words.every((word) => series.text.includes(word)) && series.clusters.some(isWanted))
    .sort((a, b) => isExact(b) - isExact(a));
  showMatches(PAGE);
  if (text !== "" && found.length > 0 && (found.length === 1 || isExact(found[0]))) showDetail(found[0].id);
  else byId("detail").hidden = true;
}

function download() {
  // A spreadsheet would run a cell that starts like a formula.
  const cell = (value) => (typeof value === "number" ? value : '"' + value.replace(/^[=+\\-@\\t\\r]/, "'$&").replaceAll('"', '""') + '"');
  const rows = found.flatMap(({ id, metric, attributes, clusters, places }) =>
    clusters.flatMap((cluster, i) => (isWanted(cluster) ? [[id, metric, times[places[i]] ?? "", cluster.id, cluster.name, attributes].map(cell).join()] : [])));
  const text = ["series_id,metric,chunk_start,cluster,name,attributes", ...rows, ""].join("\\n");
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(make("a"), { href, download: job + (filter.value === "" ? "-series" : "-cluster-" + filter.value) + ".csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function openSeries(id) {
  const detail = showDetail(id);
  detail.focus({ preventScroll: true });
  byId("series").scrollIntoView();
}

function openCluster(id) {
  // A cluster beyond the list's length is added to it.
  if (![...filter.options].some(({ value }) => value === id)) filter.append(new Option("Cluster " + id, id));
  [search.value, filter.value] = ["", id];
  find();
  filter.focus({ preventScroll: true });
  byId("series").scrollIntoView();
}

search.addEventListener("input", find);
filter.addEventListener("change", find);
byId("download").addEventListener("click", download);
byId("more").addEventListener("click", () => showMatches(matches.rows.length - 1 + 10 * PAGE));
addEventListener("click", (event) => {
  const { series, cluster } = event.target.closest("[data-series], [data-cluster]")?.dataset ?? {};
  if (series === undefined && cluster === undefined) return;
  event.preventDefault();
  if (series === undefined) openCluster(cluster);
  else openSeries(series);
});
find();
`;
