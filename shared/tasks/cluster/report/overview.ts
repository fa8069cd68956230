// The first screen: what kinds there are, what happened, and what to look at first.

import { figure, percent } from "../../../core/figures.ts";
import { counted, grouped, shortened } from "../../../core/wording.ts";
import { link } from "../../../report/kit/addresses.ts";
import { card } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { MIN_CHUNKS } from "../explain/changes.ts";
import { clusterLink, stateBadge } from "./links.ts";
import type { Group, Report } from "./report-data.ts";

const MOST = { clusters: 7, groups: 5, clustersOfGroup: 2, incidents: 3 };

type Answer = readonly [lead: Content, items: readonly Content[]];

export function overviewOf(report: Report): Html {
  const answer = (question: string, [lead, items]: Answer): Html =>
    card(question, lead, html`<ul>${items.map((item) => item && html`<li>${item}</li>`)}</ul>`);
  return html`<div class="overview">${[
    answer("What kinds there are", report.kinds.length > 0 ? kindsOfHost(report) : clusters(report)),
    answer("What happened", happened(report)),
    answer("What to look at first", firstLook(report)),
  ]}</div>`;
}

const row = (name: Html, share: number): Html => html`<span class="row">${name}<span>${percent(share)}</span></span>`;
const more = (count: number, anchor: string, one: string): Content =>
  count > 0 && html`<a href="#${anchor}">${counted(count, `more ${one}`)}</a>`;

function kindsOfHost({ kinds, entities, groups }: Report): Answer {
  const rows = kinds
    .slice(0, MOST.groups)
    .map(({ name, size }) => row(html`<a href="#kinds">${shortened(name, 120)}</a>`, size / entities.length));
  return [
    `${counted(entities.length, "entity", "entities")} fall into ${counted(kinds.length, "kind")}, across ${counted(groups.length, "metric")}.`,
    [...rows, more(kinds.length - rows.length, "kinds", "kind")],
  ];
}

const VERDICTS = {
  all: ", which are well apart",
  some: ", some of which overlap",
  none: ", which blend into each other",
};

function clusters({ groups, chunks, series, period, count }: Report): Answer {
  const [{ fit }] = groups;
  const [all, filled] = [groups.flatMap((group) => group.clusters), groups.flatMap((group) => group.filled)];
  const whose = period ? ` of ${counted(series, "series", "series")}` : "";
  const among = `${fit ? "" : `${filled.length} of the model's `}${counted(all.length, "cluster")}`;
  const lead = `${count(chunks)}${whose} ${chunks === 1 ? "falls" : "fall"} into ${among}`;
  if (groups.length === 1) {
    const rows = filled.slice(0, MOST.clusters).map((one) => row(clusterLink(one), one.share));
    const verdict = filled.length > 1 && fit?.gaps ? VERDICTS[fit.gaps] : "";
    return [`${lead}${verdict}.`, [...rows, more(filled.length - rows.length, "clusters", "cluster")]];
  }
  const noun = groups.every(({ model }) => model.group === model.metricName) ? "metric" : "group";
  const rows = groups.slice(0, MOST.groups).map(groupInBrief);
  const rest = more(groups.length - rows.length, groups[rows.length]?.anchor, noun);
  return [`${lead}, in ${counted(groups.length, noun)}.`, [...rows, rest]];
}

function groupInBrief({ filled, anchor, title }: Group): Content {
  const named = filled.slice(0, MOST.clustersOfGroup).map(({ name, share }) => `${name} (${percent(share)})`);
  const rest = filled.length > named.length ? `; ${filled.length - named.length} more` : "";
  return html`<a href="#${anchor}"><b>${title}</b></a> ${named.join("; ")}${rest}`;
}

function happened({ incidents, statuses, shownIncidents, wasSearched }: Report): Answer {
  if (!wasSearched) return ["No incidents were looked for: the input has no times, or --detect is none.", []];
  if (incidents === 0) return ["No incidents. Every series did what it usually does.", []];
  const hasStates = statuses.new < incidents;
  const counts = Object.entries(statuses)
    .filter(([, count]) => count > 0)
    .map(([status, count], i) => [i > 0 ? ", " : ": ", link({ incidents: "", status }, `${grouped(count)} ${status}`)]);
  const top = shownIncidents.filter(({ status }) => status !== "muted").slice(0, MOST.incidents);
  const items = top.map(
    ({ id, when, status, description }) =>
      html`${link({ incident: id }, html`<b>${when}</b>`)}${hasStates && stateBadge(status)}<br>${shortened(description, 240)}`,
  );
  const rest = more(incidents - top.length, "incidents", "incident");
  return [html`${counted(incidents, "incident")}${hasStates && counts}.`, [...items, rest]];
}

function firstLook(report: Report): Answer {
  const { groups, outliers, changed, chunks, period, linkTo, nouns } = report;
  const on = (start: number | null): Content => start !== null && html` on <time>${report.timeOf(start)}</time>`;
  const worst = report.shownIncidents.find(({ status }) => status !== "muted");
  const lead = worst?.anomalies[0];
  const [change] = report.shownChanges;
  const odd = report.shownOutliers.find(({ id, start }) => id !== change?.id || start !== change.start);
  const items = [
    lead &&
      html`<b>${linkTo({ id: lead.seriesId, metric: lead.metric, start: null })}</b> ${worst.series > 1 ? "leads" : "had"} ${link({ incident: worst.id }, "the top incident")}.`,
    change &&
      html`<b>${linkTo(change)}</b> was least like its usual ${nouns[0]}${on(change.start)}. <a href="#changes">${counted(changed, "series", "series")} changed</a>.`,
    odd &&
      html`<b>${linkTo(odd)}</b> is far from ${clusterLink(odd.group.clusters[odd.against])}${on(odd.start)}, with a score of ${figure(odd.score)}. <a href="#outliers">${report.count(outliers)} ${outliers === 1 ? "is an outlier" : "are outliers"}</a> (${percent(outliers / chunks)}).`,
  ];
  const unchanged = groups.some(({ compared }) => compared > 0)
    ? `No series has one ${nouns[0]} that stands out from its others.`
    : `No series has the ${MIN_CHUNKS} ${nouns[1]} that it takes to see a change.`;
  const calm = [
    outliers === 0 && `No ${nouns[0]} lies unusually far from its cluster.`,
    period && changed === 0 && unchanged,
  ];
  return [calm.filter(Boolean).join(" ") || "The series that stand out most.", items];
}
