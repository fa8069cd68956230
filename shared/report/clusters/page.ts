import { counted } from "../../job/wording.ts";
import { type Section, table } from "../kit/blocks.ts";
import { html } from "../kit/html.ts";
import type { Page } from "../kit/page.ts";
import { setAsideSection, subtitleOf } from "../task-notes.ts";
import { choiceSection } from "./choice.ts";
import { changesSection, outliersSection } from "./exhibits.ts";
import { clustersSection } from "./gallery.ts";
import { headlinesOf } from "./headlines.ts";
import { mapSection } from "./map.ts";
import { searchSection } from "./search.ts";
import { SEARCH } from "./search-script.ts";
import type { Story } from "./story.ts";
import { CLUSTER_STYLES } from "./styles.ts";

/** The report of a run or a prediction. */
export function clustersPage(story: Story): Page {
  const { inputs, files } = story;
  const name =
    inputs.length === 1
      ? inputs[0].split(/[\\/]/).findLast((part) => /\w/.test(part) && !part.includes("*"))
      : undefined;
  return {
    title: `${story.fit ? "Clusters in" : "Prediction for"} ${name ?? counted(files, "file")}`,
    subtitle: story.model.grid.fields
      ? `${counted(story.chunks, "record")} · job ${story.job} · run ${story.runId}`
      : subtitleOf(story),
    findings: headlinesOf(story),
    sections: [
      clustersSection(story),
      changesSection(story),
      outliersSection(story),
      searchSection(story),
      mapSection(story),
      choiceSection(story),
      setAsideSection(story),
      runSection(story),
    ],
    styles: CLUSTER_STYLES,
    script: SEARCH,
  };
}

function runSection({ inputs, files, flags, fit, modelRunId, duplicates, filtered }: Story): Section {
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
