// The list of incidents with its timeline and filters.

import { DAY } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { nameSeries } from "../../core/series-names.ts";
import { Zone } from "../../core/zone.ts";
import { extent } from "../../math/thinning.ts";
import { address } from "../kit/addresses.ts";
import { card, chart, legend } from "../kit/blocks.ts";
import { type Axis, dot, rule } from "../kit/chart.ts";
import { type Content, type Html, html } from "../kit/html.ts";
import { STATE_TONES, type State, stateBadge } from "../kit/states.ts";
import { block, paged } from "./dom.ts";
import { choice, type Filters, type Follower, filtered, matcher } from "./filters.ts";
import type { Fleet } from "./fleet.ts";
import type { IncidentData } from "./fleet-data.ts";
import { anomalyChart } from "./series-charts.ts";

export function findIncidents(fleet: Fleet, { incidents = "", metric, status, from, to }: Filters): IncidentData[] {
  const zone = Zone.named(fleet.data.timezone ?? "UTC");
  const [since, until] = [Date.parse(from), Date.parse(to) + DAY];
  const matches = matcher(incidents.trim());
  // The words must all be of one member, or "vm 5 cpu" would match vm 5's memory beside another's CPU.
  const hasMember = ({ id, when, description, status, anomalies }: IncidentData): boolean =>
    anomalies.some(([seriesId, own, what], i) => {
      if (metric && own !== metric) return false;
      if (incidents === "") return true;
      const text = `${nameSeries(seriesId, own, fleet.data.idColumns)} ${seriesId} ${what} ${fleet.find(seriesId)?.attributes}`;
      return (
        matches(text.toLowerCase()) ||
        (i === 0 && matches(`incident ${id} ${when} ${description} ${status}`.toLowerCase()))
      );
    });
  return fleet.data.incidents.filter(
    (one) =>
      !(zone.toWall(one.end) < since || zone.toWall(one.start) >= until) &&
      (!status || one.status === status) &&
      hasMember(one),
  );
}

export function startIncidents(fleet: Fleet): Follower {
  const { incidents, covered, timezone } = fleet.data;
  const choiceAmong = (name: string, label: string, values: readonly string[]): Content => {
    const options = [...new Set(values)].filter(Boolean);
    return (
      options.length > 1 &&
      choice(
        name,
        label,
        options.map((value) => html`<option value="${value}">${value}</option>`),
      )
    );
  };
  const [first, last] = extent(incidents.flatMap(({ start, end }) => [start, end])).map((time) =>
    fleet.timeOf(time).slice(0, 10),
  );
  const day = (name: string): Html =>
    html`<label>${name} <input name="${name}" type="date" min="${first}" max="${last}"></label>`;
  const fields = [
    choiceAmong("metric", "All metrics", fleet.anomalies.map(({ data }) => data[1]).sort()),
    choiceAmong("status", "All states", fleet.states),
    first < last && [day("from"), day("to")],
  ];
  return filtered({
    section: "incidents",
    placeholder: "Find by series or words",
    fields,
    find: (filters) => findIncidents(fleet, filters),
    draw: (found) => [
      block(timeline(found, fleet.states, { low: covered?.[0], high: covered?.[1], timezone })),
      incidentList(fleet, found),
    ],
  });
}

function timeline(incidents: readonly IncidentData[], states: readonly State[], x: Axis): Html {
  const marks = incidents.toReversed().flatMap(({ id, start, end, series, score, when, description, status }) => {
    const tone = STATE_TONES[status];
    const look = { tip: `${when}\n${description}`, href: address({ incident: id }) };
    return [
      rule([start, score, end, score], { tone, weight: "faint" }),
      dot(start, score, { tone, weight: series > 1 ? undefined : "thin", ...look }),
    ];
  });
  return card("Timeline", "A dot is the start of an incident, and a large one touched several series.", [
    chart({ label: "Incidents over time", x, y: { low: 0, title: "Score" }, marks, size: "short" }),
    legend(states.map((state) => [STATE_TONES[state], state])),
  ]);
}

export const badgeOf = ({ states }: Fleet, { status }: IncidentData): Content =>
  states.length > 0 && stateBadge(status);

/** `noteOf` adds a line to each. On paper, each comes with the chart of the series that it names. */
export function incidentList(fleet: Fleet, all: readonly IncidentData[], noteOf?: (one: IncidentData) => Content) {
  const item = (incident: IncidentData): Html => {
    const { id, when, description, score, anomalies } = incident;
    const note = noteOf && html`<span class="caption">${noteOf(incident)}</span>`;
    const picture = !noteOf && html`<div class="print-only">${anomalyChart(fleet, anomalies[0])}</div>`;
    return html`<li><a href="${address({ incident: id })}">${when}</a><span>${description}${badgeOf(fleet, incident)}${note}</span><span class="caption">score ${figure(score)}</span>${picture}</li>`;
  };
  return paged(all, (shown) => html`<ol class="incidents">${shown.map(item)}</ol>`);
}
