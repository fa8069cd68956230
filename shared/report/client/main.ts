// The script of every report. It draws the charts and follows the address.

import type { Listing } from "../../series/listing.ts";
import type { PackedChart } from "../kit/chart.ts";
import { html } from "../kit/html.ts";
import { all, bindCharts, fill, one } from "./dom.ts";
import { searchRows } from "./filters.ts";
import { startFinder } from "./finder.ts";
import { Fleet } from "./fleet.ts";
import type { FleetData } from "./fleet-data.ts";
import { startHeatMap } from "./heat-map.ts";
import { startIncidents } from "./incidents.ts";
import { dateCalendar, showTips } from "./tips.ts";
import { viewAt } from "./views.ts";

const data: { charts: PackedChart[]; fleet: FleetData | null; listings: Listing[][] } = JSON.parse(
  one("#data").textContent ?? "",
);
bindCharts(document, data.charts);
showTips();
all("[data-monday]").forEach(dateCalendar);
addEventListener("beforeprint", () => {
  for (const details of all("details")) details.toggleAttribute("open", true);
});
// Marks of charts lead somewhere by pointer only. The lists give the keyboard the same links.
addEventListener("click", ({ target }) => {
  const href = target instanceof Element && target.closest("[data-href]")?.getAttribute("data-href");
  if (href) location.hash = href;
});

const fleet = data.fleet && new Fleet(data.fleet, data.listings);
const [whole, frame, title] = [one("#whole"), one("#view"), document.title];
const sections = all(".results[data-label]").map(searchRows);
if (fleet) {
  sections.push(startFinder(fleet));
  if (fleet.data.incidents.length > 0) sections.push(startIncidents(fleet));
  for (const map of all(".heat")) startHeatMap(fleet, map);
}

function follow(): void {
  const to = new URLSearchParams(location.hash.slice(1));
  const view = fleet && viewAt(fleet, to);
  [whole.hidden, frame.hidden] = [Boolean(view), !view];
  document.title = view ? `${view.title} · ${title}` : title;
  fill(frame, view && html`<h2 tabindex="-1">${view.title}</h2><p class="caption">${view.caption}</p>`);
  if (view) {
    frame.append(...view.body);
    one("h2", frame).focus({ preventScroll: true });
  } else for (const setFilters of sections) setFilters(to);
  const section = view ? null : document.getElementById([...to.keys()][0]);
  if (section && !history.state) section.scrollIntoView();
  else scrollTo(0, history.state?.top ?? 0);
}

// The browser would scroll before the view is there, so each entry of the history keeps its own place.
history.scrollRestoration = "manual";
const keepPlace = (): void => history.replaceState({ top: scrollY }, "");
addEventListener("click", keepPlace, { capture: true });
addEventListener("scrollend", keepPlace);
addEventListener("hashchange", follow);
follow();
