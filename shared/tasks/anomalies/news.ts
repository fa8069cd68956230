// Incidents for those who are not at the terminal: as events, messages, alerts and gauges.

import { SECOND } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { counted, grouped, shortened } from "../../core/wording.ts";
import type { TaskResult } from "../../engine/run-summary.ts";
import type { Alert, Gauge, Notification, Task } from "../../engine/task.ts";
import { printable } from "../../report/terminal/text.ts";
import { type DetectionResult, type Incident, isNews, isOpen, STATUSES } from "./result.ts";

const IN_NOTIFICATION = 10;

/** A result that an earlier format stored lacks some of the fields, or all. */
export type Stored = Partial<DetectionResult> & { readonly job: string };

/** The new and the worse, and then those that have just ended. */
export function newsOf({ topIncidents = [] }: Pick<Stored, "topIncidents">): Incident[] {
  return [...topIncidents.filter(isNews), ...topIncidents.filter(({ hasJustEnded }) => hasJustEnded)];
}

/** Whether a later run on the same points would say something else. */
export const hasNews = (result: Pick<Stored, "topIncidents">): boolean => newsOf(result).length > 0;

/** Such as "2 new incidents, 1 worse" or "1 resolved incident". */
export function headline(result: Stored): string {
  const { newIncidents = 0, statuses, justEnded = 0 } = result;
  const counts = Object.entries({ new: newIncidents, worse: statuses?.worse ?? 0, resolved: justEnded });
  return counts
    .filter(([, count]) => count > 0)
    .map(([word, count], i) => (i === 0 ? counted(count, `${word} incident`) : `${grouped(count)} ${word}`))
    .join(", ");
}

export const titleOf = ({ status = "new" }: Incident): string => status[0].toUpperCase() + status.slice(1);

function seriesOf({ series, seriesIds }: Incident): string {
  const others = series > seriesIds.length ? ` and ${grouped(series - seriesIds.length)} more` : "";
  return seriesIds.map((name) => shortened(name, 100)).join(", ") + others;
}

function events(result: Stored): { type: string; detail: object }[] {
  return newsOf(result).map(({ id, isNew, status, start, end, series, seriesIds, share, description, score }) => ({
    type: isNew ? "Incident Detected" : "Incident Changed",
    detail: { incident: id, status, start, end, series, seriesIds, share, description, score },
  }));
}

function notification(result: Stored): Notification | undefined {
  const { job, newIncidents = 0, statuses, justEnded = 0 } = result;
  const incidents = newsOf(result);
  if (incidents.length === 0) return undefined;
  const paragraphs = incidents.slice(0, IN_NOTIFICATION).map((one) => {
    const lines = [`${titleOf(one)}: ${one.description}`, `When: ${one.when}`, `Series: ${seriesOf(one)}`];
    return [...lines, `Incident ${one.id}, score ${figure(one.score)}`].map(printable).join("\n");
  });
  const rest = newIncidents + (statuses?.worse ?? 0) + justEnded - paragraphs.length;
  if (rest > 0) paragraphs.push(`The table incidents has ${grouped(rest)} more.`);
  if (statuses?.ongoing) paragraphs.push(`Still going on: ${counted(statuses.ongoing, "other incident")}.`);
  return { subject: `${headline(result)} in job ${job}`, text: paragraphs.join("\n\n"), incidents };
}

/** Alertmanager notifies of an alert that is new to it, so getting worse is an alert of its own. */
function alerts({ topIncidents = [] }: Stored): Alert[] {
  return topIncidents.flatMap((one) => {
    const { id, status, previousStatus, description, when } = one;
    const alert = (alertname: string, state: Alert["state"]): Alert => ({
      labels: { alertname, incident: String(id) },
      annotations: { summary: printable(description), description: printable(`${when}: ${seriesOf(one)}`), status },
      state,
    });
    if (!isOpen(status)) return isOpen(previousStatus) ? alert("SeriesflockIncident", "closed") : [];
    const worse = status === "worse" ? [alert("SeriesflockIncidentWorse", "passing")] : [];
    return [alert("SeriesflockIncident", "open"), ...worse];
  });
}

function gauges({ statuses, searchedUntil }: Stored): Gauge[] {
  const listed = { name: "incidents", help: "The incidents that it listed." };
  const newest = { name: "newest_point_timestamp_seconds", help: "How far its data reached." };
  return [
    ...STATUSES.map((status) => ({ ...listed, labels: { status }, value: statuses?.[status] ?? 0 })),
    ...(searchedUntil ? [{ ...newest, value: Date.parse(searchedUntil) / SECOND }] : []),
  ];
}

/** The hooks of a task that lists incidents. */
export const TELLS_INCIDENTS = {
  events,
  notification,
  alerts,
  gauges,
  failsOn: { name: "new", holds: ({ topIncidents = [] }: Stored) => topIncidents.some(isNews) },
} satisfies Partial<Task<TaskResult & Stored>>;
