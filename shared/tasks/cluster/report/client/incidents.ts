// The list of incidents with its timeline and filters.

import { figure } from "../../../../core/figures.ts";
import { extent } from "../../../../math/thinning.ts";
import { paged } from "../../../../report/client/dom.ts";
import { choice, type Filters, type Follower, filtered, matcher } from "../../../../report/client/filters.ts";
import { address, link } from "../../../../report/kit/addresses.ts";
import { card, chart, legend } from "../../../../report/kit/blocks.ts";
import { dot, rule } from "../../../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../../../report/kit/html.ts";
import { STATUSES } from "../../../anomalies/result.ts";
import { STATE_TONES, stateBadge } from "../links.ts";
import { anomalies, fleet, type Incident, incidents, timeOf } from "./fleet.ts";
import { anomalyChart } from "./series-charts.ts";

/** Those that the incidents have. None if all are new, as in a job's first run. */
const states = incidents.every(({ status }) => status === "new")
  ? []
  : STATUSES.filter((state) => incidents.some(({ status }) => status === state));

const dayOf = (instant: number): string => timeOf(instant).slice(0, 10);

export function findIncidents({ incidents: words = "", metric, status, from, to }: Filters): Incident[] {
  const matches = matcher(words.trim());
  // The words must all be of one member, or "vm 5 cpu" would match vm 5's memory beside another's CPU.
  const hasMember = ({ id, when, description, status, anomalies }: Incident): boolean =>
    anomalies.some((one, i) => {
      if (metric && one.metric !== metric) return false;
      if (words === "" || (i === 0 && matches(`incident ${id} ${when} ${description} ${status}`.toLowerCase())))
        return true;
      return matches(`${one.name} ${one.id} ${one.what} ${one.series.attributes}`.toLowerCase());
    });
  const isInSpan = ({ start, end }: Incident): boolean => (!from || dayOf(end) >= from) && (!to || dayOf(start) <= to);
  return incidents.filter((one) => isInSpan(one) && (!status || one.status === status) && hasMember(one));
}

export function startIncidents(): Follower {
  const choiceAmong = (name: string, label: string, values: readonly string[]): Content => {
    const options = [...new Set(values)]
      .filter(Boolean)
      .map((value) => html`<option value="${value}">${value}</option>`);
    return options.length > 1 && choice(name, label, options);
  };
  const [first, last] = extent(incidents.flatMap(({ start, end }) => [start, end])).map(dayOf);
  const day = (name: string): Html =>
    html`<label>${name} <input name="${name}" type="date" min="${first}" max="${last}"></label>`;
  const fields = [
    choiceAmong("metric", "All metrics", anomalies.map(({ metric }) => metric).sort()),
    choiceAmong("status", "All states", states),
    first < last && [day("from"), day("to")],
  ];
  const draw = (found: readonly Incident[]): Content => [timeline(found), incidentList(found)];
  return filtered({ section: "incidents", placeholder: "Find by series or words", fields, find: findIncidents, draw });
}

function timeline(found: readonly Incident[]): Html {
  const marks = found.toReversed().flatMap(({ id, start, end, series, score, when, description, status }) => {
    const tone = STATE_TONES[status];
    const look = { tip: `${when}\n${description}`, href: address({ incident: id }) };
    return [
      rule([start, score, end, score], { tone, weight: "faint" }),
      dot(start, score, { tone, weight: series > 1 ? undefined : "thin", ...look }),
    ];
  });
  const x = { low: fleet.covered?.[0], high: fleet.covered?.[1], timezone: fleet.timezone };
  return card("Timeline", "A dot is the start of an incident, and a large one touched several series.", [
    chart({ label: "Incidents over time", x, y: { low: 0, title: "Score" }, marks, size: "short" }),
    legend(states.map((state) => [STATE_TONES[state], state])),
  ]);
}

export const badgeOf = ({ status }: Incident): Content => states.length > 0 && stateBadge(status);

/** `noteOf` adds a line to each. On paper, each comes with the chart of the series that it names. */
export function incidentList(all: readonly Incident[], noteOf?: (one: Incident) => Content): Html {
  const item = (incident: Incident): Html => {
    const { id, when, description, score, anomalies } = incident;
    const note = noteOf && html`<span class="caption">${noteOf(incident)}</span>`;
    const picture = !noteOf && html`<div class="print-only">${anomalyChart(anomalies[0])}</div>`;
    return html`<li>${link({ incident: id }, when)}<span>${description}${badgeOf(incident)}${note}</span><span class="caption">score ${figure(score)}</span>${picture}</li>`;
  };
  return paged(all, (shown) => html`<ol class="incidents">${shown.map(item)}</ol>`);
}
