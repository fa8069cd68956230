import { counted } from "../../../core/wording.ts";
import { type Section, table } from "../../../report/kit/blocks.ts";
import { html } from "../../../report/kit/html.ts";
import type { Page } from "../../../report/kit/page.ts";
import { setAsideSection, subtitleOf } from "../../../report/task-notes.ts";
import type { GroupFindings } from "../group-findings.ts";
import { groupSections } from "./gallery.ts";
import { changesSection, outliersSection } from "./highlights.ts";
import { incidentsSection } from "./incidents.ts";
import { notesOf } from "./notes.ts";
import { overviewOf } from "./overview.ts";
import { type ReportData, type RunFacts, reportDataOf } from "./report-data.ts";
import { COMMON } from "./scripts/common.ts";
import { DETAIL } from "./scripts/detail.ts";
import { HEAT_MAP } from "./scripts/heat-map.ts";
import { SEARCH } from "./scripts/search.ts";
import { searchSection } from "./search.ts";
import { CLUSTER_STYLES } from "./styles.ts";

/** The report of a run or a prediction. */
export function clustersPage(run: RunFacts, groups: readonly GroupFindings[]): Page {
  const report = reportDataOf(run, groups);
  const { inputs, files, chunks, job, runId } = run;
  const [{ fit, model }] = report.groups;
  const name =
    inputs.length === 1
      ? inputs[0].split(/[\\/]/).findLast((part) => /\w/.test(part) && !part.includes("*"))
      : undefined;
  const [clusters, incidents] = [groupSections(report), incidentsSection(report)];
  return {
    title: `${fit ? "Report on" : "Prediction for"} ${name ?? counted(files, "file")}`,
    subtitle: model.grid.fields ? `${counted(chunks, "record")} · job ${job} · run ${runId}` : subtitleOf(run),
    overview: overviewOf(report),
    findings: notesOf(report),
    sections: [
      // Behind many groups the incidents would be a long way down.
      ...(groups.length > 1 ? [incidents, ...clusters] : [...clusters, incidents]),
      changesSection(report),
      outliersSection(report),
      searchSection(report),
      setAsideSection(report),
      runSection(report),
    ],
    styles: CLUSTER_STYLES,
    script: `{${COMMON}${DETAIL}${SEARCH}${HEAT_MAP}}`,
  };
}

function runSection({ inputs, files, flags, runId, modelRunId, ...run }: ReportData): Section {
  const { duplicates, mergedBy, filtered, filteredBy = "--where" } = run;
  const rows = [
    [
      "Input",
      files === 1
        ? inputs[0]
        : `${counted(files, "file")}: ${inputs.slice(0, 3).join(", ")}${inputs.length > 3 ? ", …" : ""}`,
    ],
    ["Settings", html`<code>${flags}</code>`],
    ["Model", modelRunId !== runId && `From run ${modelRunId}; nothing was refitted.`],
    [
      "Merged",
      duplicates > 0 &&
        (mergedBy
          ? `${counted(duplicates, "value")}, by --aggregate ${mergedBy}`
          : `${counted(duplicates, "duplicate")}, by averaging`),
    ],
    ["Left out", filtered > 0 && `${counted(filtered, "row")}, by ${filteredBy}`],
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
