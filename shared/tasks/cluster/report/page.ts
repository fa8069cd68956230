import { counted } from "../../../core/wording.ts";
import { type Section, table } from "../../../report/kit/blocks.ts";
import { html } from "../../../report/kit/html.ts";
import type { Page } from "../../../report/kit/page.ts";
import type { RunNotes } from "../../../report/task-notes.ts";
import { setAsideSection, subtitleOf } from "../../../report/task-notes.ts";
import type { GroupFindings } from "../group-findings.ts";
import { choiceSection } from "./choice.ts";
import { clustersSection } from "./gallery.ts";
import { headlinesOf } from "./headlines.ts";
import { changesSection, outliersSection } from "./highlights.ts";
import { mapSection } from "./map.ts";
import type { ReportData } from "./report-data.ts";
import { withTones } from "./report-data.ts";
import { searchSection } from "./search.ts";
import { SEARCH } from "./search-script.ts";
import { CLUSTER_STYLES } from "./styles.ts";

/** The report of a run or a prediction. */
export function clustersPage(
  run: Omit<ReportData, keyof GroupFindings> & RunNotes,
  groups: readonly GroupFindings[],
): Page {
  const [reportData, ...others] = groups.map((group) => ({ ...run, ...group, clusters: withTones(group.clusters) }));
  const { inputs, files } = reportData;
  const name =
    inputs.length === 1
      ? inputs[0].split(/[\\/]/).findLast((part) => /\w/.test(part) && !part.includes("*"))
      : undefined;
  return {
    title: `${reportData.fit ? "Clusters in" : "Prediction for"} ${name ?? counted(files, "file")}`,
    subtitle: reportData.model.grid.fields
      ? `${counted(reportData.chunks, "record")} · job ${reportData.job} · run ${reportData.runId}`
      : subtitleOf(run),
    findings: headlinesOf(reportData),
    sections: [
      clustersSection(reportData),
      ...others
        .filter(({ chunks }) => chunks > 0)
        .map((other) => ({ ...clustersSection(other), title: `Clusters of ${other.model.group}` })),
      changesSection(reportData),
      outliersSection(reportData),
      searchSection(reportData),
      mapSection(reportData),
      choiceSection(reportData),
      setAsideSection(reportData),
      runSection(reportData),
    ],
    styles: CLUSTER_STYLES,
    script: SEARCH,
  };
}

function runSection({ inputs, files, flags, fit, modelRunId, duplicates, filtered }: ReportData): Section {
  const rows = [
    [
      "Input",
      files === 1
        ? inputs[0]
        : `${counted(files, "file")}: ${inputs.slice(0, 3).join(", ")}${inputs.length > 3 ? ", …" : ""}`,
    ],
    ["Settings", html`<code>${flags}</code>`],
    ["Model", !fit && `From run ${modelRunId}; nothing was refitted.`],
    ["Merged", duplicates > 0 && `${counted(duplicates, "duplicate")}, by averaging`],
    ["Left out", filtered > 0 && `${counted(filtered, "row")}, by --where`],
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
