import { sum } from "d3-array";
import { asFlags, counted, grouped, listed } from "../../../core/wording.ts";
import { embedded } from "../../../math/packing.ts";
import { queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { html } from "../../../report/kit/html.ts";
import type { Page } from "../../../report/kit/page.ts";
import { setAsideSection } from "../../../report/task-notes.ts";
import { mergedAndLeftOut } from "../../../report/terminal/run-summary.ts";
import { settingsAsked } from "../settings/index.ts";
import { CLIENT } from "./client/built.js";
import { fleetOf } from "./fleet.ts";
import { groupSections } from "./gallery.ts";
import { changesSection, outliersSection } from "./highlights.ts";
import { kindsSection } from "./kinds.ts";
import { fromRun } from "./links.ts";
import { notesOf } from "./notes.ts";
import { overviewOf } from "./overview.ts";
import type { Report } from "./report-data.ts";
import { CLUSTER_STYLES } from "./styles.ts";

/** The report of a run or a prediction. */
export function clustersPage(report: Report): Page {
  const { groups, emptyGroups } = report;
  const { inputs, files } = report.manifest;
  const name =
    inputs.length === 1 && inputs[0].split(/[\\/]/).findLast((part) => /\w/.test(part) && !part.includes("*"));
  const [clusters, incidents] = [groupSections(report), incidentsSection(report)];
  const hasSeveral = groups.length + emptyGroups.length > 1;
  return {
    title: `${groups[0].fit ? "Report on" : "Prediction for"} ${name || counted(files, "file")}`,
    subtitle: subtitleOf(report),
    overview: overviewOf(report),
    findings: notesOf(report),
    sections: [
      // Behind many groups the incidents would be a long way down.
      ...(hasSeveral ? [incidents, kindsSection(report), ...clusters] : [...clusters, incidents]),
      changesSection(report),
      outliersSection(report),
      searchSection(report),
      setAsideSection(report),
      runSection(report),
    ],
    styles: CLUSTER_STYLES,
    script: { source: CLIENT, data: [embedded(fleetOf(report)), ...groups.flatMap(({ listings }) => listings)] },
  };
}

const countListed = ({ groups }: Report): number => sum(groups, (group) => group.listed);

function subtitleOf(report: Report): string {
  const { groups, series, points, chunks, job, runId, covered, manifest } = report;
  const [held, known] = [countListed(report), new Set(groups.flatMap(({ entityKeys }) => entityKeys)).size];
  const entities = `${held < series ? "about " : ""}${counted((known * series) / held, "entity", "entities")}`;
  const extents = [
    ...(covered ? [`${covered.map(report.timeOf).join(" to ")} ${manifest.settings.timezone}`] : []),
    `${grouped(series)} series${known > 0 && known < held ? ` of ${entities}` : ""}`,
    counted(points, "point"),
  ];
  return [...(report.isTable ? [report.count(chunks)] : extents), `job ${job}`, `run ${runId}`].join(" · ");
}

/** The client fills it. */
const RESULTS = html`<div class="results"></div>`;

function incidentsSection(report: Report): Section | false {
  const { incidents, statuses, shownIncidents } = report;
  if (shownIncidents.length === 0) return false;
  const part = `This page holds the first ${grouped(shownIncidents.length)} of ${grouped(incidents)}. All of them:`;
  const rest = queryNote(part, `SELECT * ${fromRun(report, "incidents")} ORDER BY score DESC`);
  return {
    title: "Incidents",
    lead: `Times at which series did not do what they usually do, ${statuses.new < incidents ? "the new and worse" : "highest score"} first. Open one to see them against what was expected.`,
    body: [RESULTS, shownIncidents.length < incidents && rest],
  };
}

function searchSection(report: Report): Section {
  const { series, period, nouns, isTable } = report;
  const held = countListed(report);
  const order = period
    ? `A cell is one of the latest ${nouns[1]}, coloured by cluster. Changed series come first.`
    : "Outliers come first.";
  const part = `This page holds a sample: ${grouped(held)} of ${grouped(series)}, and those that it names. All of them:`;
  return {
    title: isTable ? "Find a record" : "Find a series",
    id: "find",
    lead: `Search by name, attribute or cluster. ${order}`,
    body: [RESULTS, held < series && queryNote(part, `SELECT * ${fromRun(report, "assignments")}`)],
  };
}

function runSection(report: Report): Section {
  const { runId, modelRunId, chosen } = report;
  const { inputs, files, settings } = report.manifest;
  const rows = [
    ["Input", files === 1 ? inputs[0] : `${counted(files, "file")}: ${listed(inputs, 3)}`],
    ["Settings", html`<code>${asFlags({ ...settingsAsked(settings), ...chosen })}</code>`],
    ...(modelRunId === runId ? [] : [["Model", `From run ${modelRunId}; nothing was refitted.`]]),
    ...mergedAndLeftOut(report),
  ];
  return {
    title: "This run",
    lead: html`The queries on this page run with <code>seriesflock query</code>, or in Athena.`,
    body: table(["What", "How"], rows),
  };
}
