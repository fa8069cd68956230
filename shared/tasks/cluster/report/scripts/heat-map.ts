/** Runs in the page. It draws each heat map as one canvas a cluster, with a pixel for each series and time. */
export const HEAT_MAP = `
const HEAT = { height: 360, mostRow: 14, leastBlock: 16, clusters: 24 };

function commonest(clusters) {
  const counts = new Map();
  for (const cluster of clusters) counts.set(cluster, (counts.get(cluster) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0][0];
}

const colours = new Map();
function colourOf({ tone }) {
  if (!colours.has(tone)) {
    const probe = document.body.appendChild(make("i", tone));
    const hex = getComputedStyle(probe).getPropertyValue("--tone").trim();
    colours.set(tone, [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
    probe.remove();
  }
  return colours.get(tone);
}

/** Gives a series' pixels as red, green, blue and opacity. */
function painterOf(group, columns, scalesEach) {
  if (isChunked) return ({ clusters, places }) => {
    const [own, usual] = [columns.map((place) => clusters[places.indexOf(place)]), commonest(clusters)];
    return own.map((cluster) => (cluster ? [...colourOf(cluster), cluster === usual ? 60 : 255] : [0, 0, 0, 0]));
  };
  // A few extreme series must not leave the others pale.
  const endOf = (side, share) => group.series.map(({ thumbnail }) => thumbnail[side]).sort((a, b) => a - b)[Math.round(share * (group.series.length - 1))];
  const shared = [endOf(1, 0.05), endOf(2, 0.9)];
  return ({ thumbnail, clusters }) => {
    const [low, high] = scalesEach ? thumbnail.slice(1) : shared;
    const strengthOf = (value) => Math.min(1, Math.max(0, (value - low) / (high - low || 1))) ** 0.75;
    return valuesOf(thumbnail).map((value) => [...colourOf(clusters[0]), value === null ? 0 : 16 + 239 * strengthOf(value)]);
  };
}

function drawBlock(members, paint, rowHeight) {
  const rows = members.map(paint);
  const canvas = Object.assign(make("canvas"), { width: rows[0].length, height: rows.length });
  canvas.getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(rows.flat(2)), canvas.width), 0, 0);
  canvas.style.height = Math.max(HEAT.leastBlock, Math.round(rows.length * rowHeight)) + "px";
  canvas.addEventListener("pointermove", ({ offsetY }) => {
    const row = Math.floor((offsetY / canvas.clientHeight) * rows.length);
    canvas.dataset.tip = canvas.dataset.series = members[Math.max(0, Math.min(rows.length - 1, row))].id;
  });
  return canvas;
}

function drawHeatMap(frame, scalesEach) {
  const group = groups[frame.dataset.group];
  const columns = columnsOf(group.series);
  const paint = painterOf(group, columns, scalesEach);
  const rowHeight = Math.min(HEAT.mostRow, HEAT.height / group.series.length);
  const homes = new Map(group.series.map((series) => [series, commonest(series.clusters)]));
  const blocks = group.clusters.toSorted((a, b) => b.size - a.size).slice(0, HEAT.clusters).flatMap((cluster) => {
    const members = group.series.filter((series) => homes.get(series) === cluster);
    members.sort((a, b) => (isChunked ? a.id.localeCompare(b.id) : b.thumbnail[2] - a.thumbnail[2]));
    return members.length > 0 ? [swatchOf(cluster), drawBlock(members, paint, rowHeight)] : [];
  });
  const ticks = isChunked ? [[0, times[columns[0]]], [1, times[columns.at(-1)]]] : group.ticks;
  frame.replaceChildren(...blocks, drawTicks(ticks));
}

for (const frame of document.querySelectorAll(".heat")) {
  const ownScale = frame.parentNode.querySelector(".own-scale");
  drawHeatMap(frame, ownScale?.checked);
  ownScale?.addEventListener("change", () => drawHeatMap(frame, ownScale.checked));
}
`;
