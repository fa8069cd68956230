import { counted, grouped } from "../../../core/wording.ts";
import { wallTime } from "../../../core/zone.ts";
import { sum } from "../../../math/statistics.ts";
import { queryNote, type Section, table } from "../../../report/kit/blocks.ts";
import { html } from "../../../report/kit/html.ts";
import type { Page } from "../../../report/kit/page.ts";
import { setAsideSection } from "../../../report/task-notes.ts";
import { mergedAndLeftOut } from "../../../report/terminal/run-summary.ts";
import type { GroupFindings } from "../explain/findings.ts";
import { coveredBy, fleetOf } from "./fleet.ts";
import { groupSections } from "./gallery.ts";
import { changesSection, outliersSection } from "./highlights.ts";
import { kindsSection } from "./kinds.ts";
import { notesOf } from "./notes.ts";
import { overviewOf } from "./overview.ts";
import { fromRun, nounsOf, type ReportData, type RunFacts, reportDataOf } from "./report-data.ts";
import { CLUSTER_STYLES } from "./styles.ts";

/** The report of a run or a prediction. */
export function clustersPage(run: RunFacts, groups: readonly GroupFindings[]): Page {
  const report = reportDataOf(run, groups);
  const { inputs, files } = run;
  const [{ fit }] = report.groups;
  const name =
    inputs.length === 1
      ? inputs[0].split(/[\\/]/).findLast((part) => /\w/.test(part) && !part.includes("*"))
      : undefined;
  const [clusters, incidents] = [groupSections(report), incidentsSection(report)];
  return {
    title: `${fit ? "Report on" : "Prediction for"} ${name ?? counted(files, "file")}`,
    subtitle: subtitleOf(report),
    overview: overviewOf(report),
    findings: notesOf(report),
    sections: [
      // Behind many groups the incidents would be a long way down.
      ...(groups.length > 1 ? [incidents, kindsSection(report), ...clusters] : [...clusters, incidents]),
      changesSection(report),
      outliersSection(report),
      searchSection(report),
      setAsideSection(report),
      runSection(report),
    ],
    styles: CLUSTER_STYLES,
    fleet: fleetOf(report),
  };
}

const countListed = ({ groups }: ReportData): number => sum(groups.map(({ highlights }) => highlights.listings.count));

function subtitleOf(report: ReportData): string {
  const { groups, series, points, chunks, job, runId } = report;
  const { grid, settings } = groups[0].model;
  const listed = countListed(report);
  const known = new Set(groups.flatMap(({ highlights }) => highlights.listings.entities)).size;
  const entities = `${listed < series ? "about " : ""}${counted((known * series) / listed, "entity", "entities")}`;
  const extents = [
    coveredBy(report)
      ?.map((time) => wallTime(time, settings.timezone))
      .join(" to ")
      .concat(` ${settings.timezone}`),
    `${grouped(series)} series${known > 0 && known < listed ? ` of ${entities}` : ""}`,
    counted(points, "point"),
  ];
  return [...(grid.fields ? [counted(chunks, "record")] : extents), `job ${job}`, `run ${runId}`]
    .filter(Boolean)
    .join(" · ");
}

/** The client fills it. */
const RESULTS = html`<div class="results"></div>`;

function incidentsSection(report: ReportData): Section | false {
  const held = report.incidentReport.incidents.length;
  return (
    held > 0 && {
      title: "Incidents",
      lead: `Times at which series did not do what they usually do, ${report.statuses.new < report.incidents ? "the new and worse" : "highest score"} first. Open one to see them against what was expected.`,
      body: [
        RESULTS,
        held < report.incidents &&
          queryNote(
            `This page holds the first ${grouped(held)} of ${grouped(report.incidents)}. All of them:`,
            `SELECT * ${fromRun(report, "incidents")} ORDER BY score DESC`,
          ),
      ],
    }
  );
}

function searchSection(report: ReportData): Section {
  const { grid, settings } = report.groups[0].model;
  const listed = countListed(report);
  const order =
    settings.chunk === undefined
      ? "Outliers come first."
      : `A cell is one of the latest ${nounsOf(report.groups[0])[1]}, coloured by cluster. Changed series come first.`;
  return {
    title: grid.fields ? "Find a record" : "Find a series",
    id: "find",
    lead: `Search by name, attribute or cluster. ${order}`,
    body: [
      RESULTS,
      listed < report.series &&
        queryNote(
          `This page holds a sample: ${grouped(listed)} of ${grouped(report.series)}, and those that it names. All of them:`,
          `SELECT * ${fromRun(report, "assignments")}`,
        ),
    ],
  };
}

function runSection({ inputs, files, flags, runId, modelRunId, ...run }: ReportData): Section {
  const rows = [
    [
      "Input",
      files === 1
        ? inputs[0]
        : `${counted(files, "file")}: ${inputs.slice(0, 3).join(", ")}${inputs.length > 3 ? ", …" : ""}`,
    ],
    ["Settings", html`<code>${flags}</code>`],
    ["Model", modelRunId !== runId && `From run ${modelRunId}; nothing was refitted.`],
    ...mergedAndLeftOut(run),
  ];
  return {
    title: "This run",
    lead: html`The queries on this page run with <code>seriesflock query</code>, or in Athena.`,
    body: table(
      ["What", "How"],
      rows.filter(([, how]) => how),
    ),
  };
}
