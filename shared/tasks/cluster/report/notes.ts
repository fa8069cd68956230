// What the reader should know besides the overview: how the clusters compare with earlier ones, losses and warnings.

import { percent } from "../../../core/figures.ts";
import { counted, listed } from "../../../core/wording.ts";
import { greatest } from "../../../math/ranking.ts";
import { sum } from "../../../math/statistics.ts";
import { type Content, html } from "../../../report/kit/html.ts";
import { turnover } from "../explain/findings.ts";
import { earlierShare } from "./gallery.ts";
import { clusterLink, inWords, type ReportData } from "./report-data.ts";

const NAMED = 3;

export function notesOf(report: ReportData): Content[] {
  const { emptyGroups, warnings, runningOut } = report;
  return [
    ...runningOut.slice(0, NAMED).map(({ name, description }) => html`<b>Runs out:</b> ${name}, ${description}.`),
    matching(report),
    shift(report),
    emptyGroups.length > 0 &&
      `The model also has clusters for ${listed(emptyGroups, 5)}, of which this input has no series.`,
    losses(report),
    ...warnings,
  ];
}

function matching({ groups }: ReportData): Content {
  if (!groups.some(({ fit }) => fit?.previous.length)) return false;
  const turnovers = groups.map(({ clusters, fit }) => turnover(clusters, fit));
  const [came, went] = [turnovers.flatMap((one) => one.came), turnovers.flatMap((one) => one.went)];
  if (came.length + went.length === 0) return "The previous run had the same clusters, and they keep their ids.";
  const arrivals = came.slice(0, NAMED).map((one) => html`${clusterLink(one)} (cluster ${one.id})`);
  const departures = went.slice(0, NAMED).map(({ cluster, description }) => `cluster ${cluster} (${description})`);
  return [
    came.length > 0 && html`<b>New since the previous run:</b> ${inWords(arrivals, came.length)}. `,
    went.length > 0 && html`<b>Gone:</b> ${inWords(departures, went.length)}.`,
  ];
}

/** The greatest change in a cluster's share, if it is large and more than chance. */
function shift({ groups }: ReportData): Content {
  const moves = groups.flatMap((group) =>
    group.clusters.flatMap((cluster) => {
      const now = cluster.size / group.chunks;
      const before = earlierShare(group, cluster) ?? now;
      return Math.abs(now - before) < Math.max(0.05, 1.5 / Math.sqrt(group.chunks))
        ? []
        : { group, cluster, now, before };
    }),
  );
  if (moves.length === 0) return false;
  const { group, cluster, now, before } = greatest(moves, (move) => Math.abs(move.now - move.before));
  const subject = html`share of ${clusterLink(cluster)}${groups.length > 1 && ` in ${group.title}`}`;
  return group.fit
    ? html`Since the previous run, the ${subject} went from ${percent(before)} to ${percent(now)}.`
    : html`The ${subject} is ${percent(now)} here, and was ${percent(before)} in the model's own input.`;
}

function losses({ setAside, points }: ReportData): Content {
  const lost = sum(setAside.map((entry) => entry.points));
  if (lost === 0) return false;
  return html`<a href="#set-aside">${counted(lost, "value")} ${lost === 1 ? "was" : "were"} set aside</a> (${percent(lost / (lost + points))})${setAside.length > 1 && ", the largest part"} because ${setAside[0].reason}.`;
}
