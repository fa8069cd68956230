/** Runs in the page. `showDetail` draws one series beside its cluster, and names the clusters of its entity's other metrics. */
export const DETAIL = `
function nameAmount(value, unit) {
  const [, prefix, base] = /^([kMG]?)(B(?:\\/s)?)$/.exec(unit) ?? [];
  const prefixes = ["", "k", "M", "G", "T", "P"];
  const steps = base ? Math.max(0, Math.min(3, Math.floor(Math.log10(Math.abs(value) || 1) / 3))) : 0;
  const shown = base ? prefixes[prefixes.indexOf(prefix) + steps] + base : unit;
  const number = (value / 1000 ** steps).toLocaleString("en", { maximumSignificantDigits: 3 });
  return number + (shown === "" || shown === "%" ? shown : " " + shown);
}

function drawPanels({ group, thumbnail, clusters, places }) {
  const cluster = clusters.at(-1);
  const panels = [[isChunked ? "This series, " + times[places.at(-1)] : "This series", thumbnail, "ink"]];
  if (cluster.median) panels.push([make("span", "", "The median of ", swatchOf(cluster)), cluster.median, cluster.tone]);
  const tops = panels.map(([, [, , high]]) => Math.abs(high));
  // One scale shows the levels best, unless it would flatten the smaller curve.
  const sharesScale = Math.max(...tops) <= 5 * Math.min(...tops);
  return make("div", "panels", ...panels.map(([title, own, tone]) => {
    const ends = (sharesScale ? panels.map(([, curve]) => curve) : [own]).flatMap(([, low, high]) => [low, high]);
    const [least, high] = [Math.min(...ends), Math.max(...ends)];
    const low = least >= 0 && (least < 0.4 * high || least === high) ? 0 : least;
    const scale = make("div", "scale", ...[high, low].map((value) => make("span", "", nameAmount(value, group.unit))));
    return make("div", "panel", make("p", "track", title), scale, drawLine(valuesOf(own), low, high, "curve " + tone), drawTicks(group.ticks));
  }));
}

function showDetail(id) {
  const [series, detail] = [allSeries.find((one) => one.id === id), byId("detail")];
  detail.hidden = false;
  if (!series) {
    detail.replaceChildren(make("h3", "", id), make("p", "caption", "This page does not hold it. It was set aside, or is not in the sample that is described below."));
    return detail;
  }
  const { metric, attributes, score, entity, clusters } = series;
  const facts = [metric, attributes, "outlier score " + score.toFixed(1)].filter(Boolean).join(" · ");
  const siblings = allSeries.filter((other) => other.entity === entity);
  const rows = siblings.map((other) => make("li", "", seriesLink(other.id, other.metric), " ", swatchOf(other.clusters.at(-1))));
  detail.replaceChildren(
    make("h3", "", id),
    make("p", "caption", facts),
    series.thumbnail ? drawPanels(series) : make("p", "", swatchOf(clusters[0])),
    ...(siblings.length > 1 ? [make("p", "track", "Each metric of " + entity), make("ul", "siblings", ...rows)] : []),
  );
  return detail;
}
`;
