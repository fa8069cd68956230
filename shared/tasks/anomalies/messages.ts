// Incidents in words, for the terminal, events and notifications.

import { figure } from "../../core/figures.ts";
import { counted, grouped, shortened } from "../../core/wording.ts";
import type { Notification } from "../../engine/task.ts";
import { bold, dim, printable } from "../../report/terminal/text.ts";
import type { DetectionResult, Incident } from "./result.ts";

const IN_TERMINAL = 5;
const IN_NOTIFICATION = 10;

/** A result stored in format 1 has none of the fields. */
type Stored = Partial<DetectionResult> & { readonly job: string };

/** The lines that a run's output starts with; none if it has no incidents. */
export function incidentLines({ incidents = 0, newIncidents = 0, topIncidents = [] }: Stored): string[] {
  if (incidents === 0) return [];
  const marksNew = newIncidents < incidents;
  const shown = topIncidents.slice(0, IN_TERMINAL);
  const width = Math.max(...shown.map(({ when }) => when.length));
  return [
    bold(counted(incidents, "incident")) + (marksNew ? `, ${grouped(newIncidents)} of them new` : ""),
    "",
    ...shown.map(({ when, description, score, isNew }) => {
      const notes = `(score ${figure(score)}${marksNew && isNew ? ", new" : ""})`;
      return `${when.padEnd(width)}  ${printable(description)} ${dim(notes)}`;
    }),
    ...(incidents > shown.length ? [dim("The table latest_incidents lists them all.")] : []),
    "",
  ];
}

const newOnes = ({ topIncidents = [] }: Stored): Incident[] => topIncidents.filter(({ isNew }) => isNew);

export function incidentEvents(result: Stored): { type: string; detail: object }[] {
  return newOnes(result).map(({ id, start, end, series, seriesIds, share, description, score }) => ({
    type: "Incident Detected",
    detail: { incident: id, start, end, series, seriesIds, share, description, score },
  }));
}

export function incidentNotification(result: Stored): Notification | undefined {
  const { job, newIncidents = 0 } = result;
  if (newIncidents === 0) return undefined;
  const shown = newOnes(result).slice(0, IN_NOTIFICATION);
  const paragraphs = shown.map(({ id, when, description, score, series, seriesIds }) => {
    const others = series > seriesIds.length ? ` and ${grouped(series - seriesIds.length)} more` : "";
    return [
      description,
      `When: ${when}`,
      `Series: ${seriesIds.map((name) => shortened(name, 100)).join(", ")}${others}`,
      `Incident ${id}, score ${figure(score)}`,
    ]
      .map(printable)
      .join("\n");
  });
  const rest = newIncidents - shown.length;
  return {
    subject: `${counted(newIncidents, "new incident")} in job ${job}`,
    text: [...paragraphs, ...(rest > 0 ? [`The table incidents has ${grouped(rest)} more.`] : [])].join("\n\n"),
  };
}
