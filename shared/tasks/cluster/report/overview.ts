// The first screen: what kinds there are, what happened, and what to look at first.

import { figure, percent } from "../../../core/figures.ts";
import { counted, grouped, shortened } from "../../../core/wording.ts";
import { address } from "../../../report/kit/addresses.ts";
import { card } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { stateBadge } from "../../../report/kit/states.ts";
import { MIN_CHUNKS } from "../explain/changes.ts";
import { countEntities } from "./kinds.ts";
import {
  clusterLink,
  countMembers,
  filledClusters,
  type GroupData,
  nameStart,
  nounsOf,
  type ReportData,
  seriesLink,
  topOfAll,
} from "./report-data.ts";

const MOST = { clusters: 7, groups: 5, clustersOfGroup: 2, incidents: 3 };

export function overviewOf(report: ReportData): Html {
  return html`<div class="overview">${[report.kinds.length > 0 ? kindsOfHost(report) : kinds(report), happened(report), firstLook(report)]}</div>`;
}

const list = (items: readonly Content[]): Html => html`<ul>${items.map((item) => item && html`<li>${item}</li>`)}</ul>`;
const more = (count: number, anchor: string, one: string): Content =>
  count > 0 && html`<a href="#${anchor}">${counted(count, `more ${one}`)}</a>`;

const incidentLink = ({ id }: { readonly id: number }, text: Content): Html =>
  html`<a href="${address({ incident: id })}">${text}</a>`;

const VERDICTS = {
  all: ", which are well apart",
  some: ", some of which overlap",
  none: ", which blend into each other",
};

function kindsOfHost(report: ReportData): Html {
  const entities = countEntities(report);
  const rows = report.kinds
    .slice(0, MOST.groups)
    .map(
      ({ name, size }) =>
        html`<span class="row"><a href="#kinds">${shortened(name, 120)}</a><span>${percent(size / entities)}</span></span>`,
    );
  return card(
    "What kinds there are",
    `${counted(entities, "entity", "entities")} fall into ${counted(report.kinds.length, "kind")}, across ${counted(report.groups.length, "metric")}.`,
    list([...rows, more(report.kinds.length - rows.length, "kinds", "kind")]),
  );
}

function kinds({ groups, chunks, series }: ReportData): Html {
  const [first] = groups;
  const count = groups.flatMap(filledClusters).length;
  const whose = first.model.settings.chunk === undefined ? "" : ` of ${counted(series, "series", "series")}`;
  const among = first.fit
    ? counted(count, "cluster")
    : `${count} of the model's ${counted(groups.flatMap(({ clusters }) => clusters).length, "cluster")}`;
  const lead = `${countMembers(first, chunks)}${whose} ${chunks === 1 ? "falls" : "fall"} into ${among}`;
  if (groups.length === 1) {
    const rows = filledClusters(first)
      .slice(0, MOST.clusters)
      .map((one) => html`<span class="row">${clusterLink(one)}<span>${percent(one.size / chunks)}</span></span>`);
    const verdict = count > 1 && first.fit?.gaps ? VERDICTS[first.fit.gaps] : "";
    return card(
      "What kinds there are",
      `${lead}${verdict}.`,
      list([...rows, more(count - rows.length, "clusters", "cluster")]),
    );
  }
  const noun = groups.every(({ model }) => model.group === model.metricName) ? "metric" : "group";
  const shown = groups.slice(0, MOST.groups);
  const rest = more(groups.length - shown.length, groups[shown.length]?.anchor, noun);
  return card(
    "What kinds there are",
    `${lead}, in ${counted(groups.length, noun)}.`,
    list([...shown.map(groupInBrief), rest]),
  );
}

function groupInBrief(group: GroupData): Content {
  const clusters = filledClusters(group);
  const named = clusters
    .slice(0, MOST.clustersOfGroup)
    .map(({ name, size }) => `${name} (${percent(size / group.chunks)})`);
  const rest = clusters.length > named.length ? `; ${clusters.length - named.length} more` : "";
  return html`<a href="#${group.anchor}"><b>${group.title}</b></a> ${named.join("; ")}${rest}`;
}

const unmuted = ({ incidentReport }: ReportData) => incidentReport.incidents.filter(({ status }) => status !== "muted");

function happened(report: ReportData): Html {
  const { incidents, statuses, incidentReport } = report;
  const top = unmuted(report).slice(0, MOST.incidents);
  const hasStates = statuses.new < incidents;
  const counts = Object.entries(statuses)
    .filter(([, count]) => count > 0)
    .map(
      ([status, count], i) =>
        html`${i > 0 ? ", " : ": "}<a href="${address({ incidents: "", status })}">${grouped(count)} ${status}</a>`,
    );
  const lead = !incidentReport.searched
    ? "No incidents were looked for: the input has no times, or --detect is none."
    : incidents === 0
      ? "No incidents. Every series did what it usually does."
      : [counted(incidents, "incident"), hasStates && counts, "."];
  const items = top.map(
    (one) =>
      html`${incidentLink(one, html`<b>${one.when}</b>`)}${hasStates && stateBadge(one.status)}<br>${shortened(one.description, 240)}`,
  );
  return card("What happened", lead, list([...items, more(incidents - top.length, "incidents", "incident")]));
}

function firstLook(report: ReportData): Html {
  const { groups, outliers, changed, chunks } = report;
  const [first] = groups;
  const [noun, nouns] = nounsOf(first);
  const named = (chunk: Parameters<typeof seriesLink>[1]): Html => html`<b>${seriesLink(first, chunk)}</b>`;
  const on = (start: number | null): Content => start !== null && html` on <time>${nameStart(first, start)}</time>`;
  const worst = unmuted(report).at(0);
  const lead = worst?.anomalies[0];
  const [change] = topOfAll(report, ({ highlights }) => highlights.changes, 1);
  const [odd] = topOfAll(
    report,
    ({ highlights }) => highlights.outliers.filter(({ id, start }) => id !== change?.id || start !== change.start),
    1,
  );
  const items = [
    lead &&
      html`${named({ id: lead.seriesId, metric: lead.metric, start: null })} ${worst.series > 1 ? "leads" : "had"} ${incidentLink(worst, "the top incident")}.`,
    change &&
      html`${named(change)} was least like its usual ${noun}${on(change.start)}. <a href="#changes">${counted(changed, "series", "series")} changed</a>.`,
    odd &&
      html`${named(odd)} is far from ${clusterLink(odd.group.clusters[odd.against])}${on(odd.start)}, with a score of ${figure(odd.score)}. <a href="#outliers">${countMembers(first, outliers)} ${outliers === 1 ? "is an outlier" : "are outliers"}</a> (${percent(outliers / chunks)}).`,
  ];
  const isChunked = first.model.settings.chunk !== undefined;
  const calm = [
    outliers === 0 && `No ${noun} lies unusually far from its cluster.`,
    isChunked &&
      changed === 0 &&
      (groups.some(({ highlights }) => highlights.compared > 0)
        ? `No series has one ${noun} that stands out from its others.`
        : `No series has the ${MIN_CHUNKS} ${nouns} that it takes to see a change.`),
  ].filter(Boolean);
  return card("What to look at first", calm.join(" ") || "The series that stand out most.", list(items));
}
