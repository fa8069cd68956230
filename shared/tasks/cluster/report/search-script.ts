/** Runs in the page. It fills the table of series from the listings, and sets users' text only as text. */
export const SEARCH = `{
  const [search, filter, matches, tally, listings] = ["search", "filter", "matches", "tally", "listings"].map((id) => document.getElementById(id));
  const { pinned, threshold, mostColumns, isTable, times, clusters, marked, rows } = JSON.parse(listings.textContent);
  const SHOWN = 20;
  const all = rows.map(([id, score, own, detail]) => {
    let place = 0;
    const places = times.length > 0 ? detail.map((step) => (place += step)) : [];
    return { id, key: id.toLowerCase(), score, own, places, sketch: detail, kinds: new Set(own).size };
  });
  const byInterest = (a, b) => b.kinds - a.kinds || b.score - a.score;
  const ordered = [...all.slice(0, pinned), ...all.slice(pinned).sort(byInterest)];

  const make = (tag, className, ...children) => {
    const element = document.createElement(tag);
    if (className) element.className = className;
    element.append(...children);
    return element;
  };
  const nameOf = (id) => Object.assign(make("td", "id", id), { title: id });
  const drawSketch = (letters, tone) => {
    const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
    svg.setAttribute("class", "sketch " + tone);
    svg.setAttribute("viewBox", "0 0 " + (letters.length - 1) + " 25");
    svg.setAttribute("preserveAspectRatio", "none");
    path.setAttribute("d", "M" + [...letters].map((letter, i) => i + " " + (122 - letter.charCodeAt(0))).join("L"));
    svg.append(path);
    return svg;
  };
  const listOf = (shown) => [
    make("tr", "", make("th", "", "Id"), make("th", "", "Cluster"), make("th", "", isTable ? "Description" : "Shape"), make("th", "number", "Outlier score")),
    ...shown.map(({ id, score, own, sketch }) => {
      const { id: number, tone, about } = clusters[own[0]];
      const name = make("span", "swatch " + tone, String(number));
      name.dataset.tip = "Cluster " + number + "\\n" + about;
      const look = make("td", "", isTable ? about : drawSketch(sketch, tone));
      return make("tr", "", nameOf(id), make("td", "", name), look, make("td", score > threshold ? "number odd" : "number", score.toFixed(1)));
    }),
  ];
  const gridOf = (shown) => {
    const columns = [...new Set(shown.flatMap(({ places }) => places))].sort((a, b) => a - b).slice(-mostColumns);
    const ends = [...new Set([columns[0], columns.at(-1)])].map((place) => make("span", "", times[place]));
    const strip = (className, parts) => {
      const element = make("div", className, ...parts);
      element.style.maxWidth = 150 * columns.length + "px";
      return element;
    };
    const cellOf = ({ id, own, places }, place) => {
      const cluster = clusters[own[places.indexOf(place)]];
      const cell = make("i", cluster && cluster.tone + (marked.includes(place + " " + id) ? " marked" : ""), cluster && columns.length <= 14 ? String(cluster.id) : "");
      cell.dataset.tip = id + ", " + times[place] + "\\n" + (cluster ? "Cluster " + cluster.id + ": " + cluster.about : "No data, or set aside");
      return cell;
    };
    return [
      make("tr", "", make("th", "", "Id"), make("th", "wide", strip("ends", ends))),
      ...shown.map((row) => make("tr", "", nameOf(row.id), make("td", "wide", strip("cells", columns.map((place) => cellOf(row, place)))))),
    ];
  };
  const show = () => {
    const text = search.value.trim().toLowerCase();
    const isWanted = (cluster) => filter.value === "" || String(clusters[cluster].id) === filter.value;
    const found = ordered.filter(({ key, own }) => key.includes(text) && own.some(isWanted));
    if (text) found.sort((a, b) => (b.key === text) - (a.key === text));
    const shown = found.slice(0, SHOWN);
    matches.replaceChildren(...(shown.length === 0 ? [] : times.length > 0 ? gridOf(shown) : listOf(shown)));
    matches.parentNode.hidden = shown.length === 0;
    const count = found.length.toLocaleString("en");
    tally.textContent = found.length === 0 ? "Nothing matches." : found.length > SHOWN ? "The first " + SHOWN + " of " + count + "." : count + " found.";
  };
  search.addEventListener("input", show);
  filter.addEventListener("change", show);
  show();
}`;
