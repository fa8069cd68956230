/** Runs in the page, before the other scripts. It unpacks the listings. Users' text is only ever set as text. */
export const COMMON = `
const byId = (id) => document.getElementById(id);
const { job, levels, threshold, mostColumns, times, groups, pinned } = JSON.parse(byId("listings").textContent);
const isChunked = times.length > 0;

/** A thumbnail's values, with null for gaps. */
const valuesOf = ([letters, low, high]) =>
  [...letters].map((letter) => (letter === " " ? null : low + ((high - low) * levels.indexOf(letter)) / (levels.length - 1)));

for (const group of groups) {
  group.series = group.rows.map(([id, metric, entity, attributes, score, centroids, thumbnail, steps]) => {
    let place = 0;
    const series = { id, group, attributes, score, thumbnail, metric: metric || group.metric || "", entity: entity || id };
    const text = [id, series.metric, attributes].join(" ").toLowerCase();
    return { ...series, text, clusters: centroids.map((i) => group.clusters[i]), places: steps.map((step) => (place += step)) };
  });
}
const allSeries = groups.flatMap((group) => group.series);

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function makeSvg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Values as a line that fills its box, from low at the bottom to high at the top. */
function drawLine(values, low, high, className) {
  const point = (value, i) => i + " " + (100 - (100 * (value - low)) / (high - low || 1)).toFixed(1);
  const d = values.map((value, i) => (value === null ? "" : i > 0 && values[i - 1] !== null ? "L" + point(value, i) : "M" + point(value, i) + "h0")).join("");
  const viewBox = "0 0 " + Math.max(1, values.length - 1) + " 100";
  return makeSvg("svg", { class: className, viewBox, preserveAspectRatio: "none", "aria-hidden": true }, makeSvg("path", { d }));
}

/** The labels of a time axis, each at its share of the width. */
function drawTicks(ticks) {
  const labels = ticks.map(([share, label]) =>
    makeSvg("text", { x: 100 * share + "%", y: 13, "text-anchor": share < 0.04 ? "start" : share > 0.96 ? "end" : "middle" }, label));
  return makeSvg("svg", { class: "ticks" }, ...labels);
}

const swatchOf = ({ name, tone }) => make("span", "swatch " + tone, name);

/** The latest of the times that some series have chunks at. */
const columnsOf = (series) => [...new Set(series.flatMap(({ places }) => places))].sort((a, b) => a - b).slice(-mostColumns);

function seriesLink(id, text = id) {
  const link = Object.assign(make("a", "", text), { href: "#series", title: id });
  link.dataset.series = id;
  return link;
}
`;
