// What the reader should know besides the overview: how the clusters compare with earlier ones, losses and warnings.

import { greatest, sum } from "d3-array";
import { percent } from "../../../core/figures.ts";
import { counted, grouped, listed } from "../../../core/wording.ts";
import { type Content, html } from "../../../report/kit/html.ts";
import { clusterLink } from "./links.ts";
import type { Report } from "./report-data.ts";

const NAMED = 3;

export function notesOf(report: Report): Content[] {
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

/** "a, b and c", or "a, b, c and 5 more". */
function inWords<T>(items: readonly T[], name: (item: T) => Content): Content[] {
  const all = items.slice(0, NAMED).map(name);
  if (items.length > NAMED) all.push(`${grouped(items.length - NAMED)} more`);
  return all.map((item, i) => [i > 0 && (i === all.length - 1 ? " and " : ", "), item]);
}

function matching({ groups }: Report): Content {
  if (!groups.some(({ fit }) => fit?.previous.length)) return false;
  const came = groups.flatMap(({ filled }) => filled.filter(({ isNew }) => isNew));
  const went = groups.flatMap(({ retired }) => retired);
  if (came.length + went.length === 0) return "The previous run had the same clusters, and they keep their ids.";
  return [
    came.length > 0 &&
      html`<b>New since the previous run:</b> ${inWords(came, (one) => [clusterLink(one), ` (cluster ${one.id})`])}. `,
    went.length > 0 && html`<b>Gone:</b> ${inWords(went, ({ id, description }) => `cluster ${id} (${description})`)}.`,
  ];
}

/** The greatest change in a cluster's share, if it is large and more than chance. */
function shift({ groups }: Report): Content {
  const moves = groups.flatMap((group) =>
    group.clusters.flatMap((cluster) => {
      const gap = Math.abs(cluster.share - (cluster.earlierShare ?? cluster.share));
      return gap >= Math.max(0.05, 1.5 / Math.sqrt(group.chunks)) ? { group, cluster, gap } : [];
    }),
  );
  const move = greatest(moves, ({ gap }) => gap);
  if (!move) return false;
  const { group, cluster } = move;
  const [before, now] = [cluster.earlierShare ?? 0, cluster.share].map(percent);
  const subject = html`share of ${clusterLink(cluster)}${groups.length > 1 && ` in ${group.title}`}`;
  return group.fit
    ? html`Since the previous run, the ${subject} went from ${before} to ${now}.`
    : html`The ${subject} is ${now} here, and was ${before} in the model's own input.`;
}

function losses({ setAside, points }: Report): Content {
  const lost = sum(setAside, (entry) => entry.points);
  if (lost === 0) return false;
  return html`<a href="#set-aside">${counted(lost, "value")} ${lost === 1 ? "was" : "were"} set aside</a> (${percent(lost / (lost + points))})${setAside.length > 1 && ", the largest part"} because ${setAside[0].reason}.`;
}
