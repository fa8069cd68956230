import type { Moment } from "../../analysis/causes/difference.ts";
import type { Course } from "../../analysis/causes/move.ts";
import type { Ranking } from "../../analysis/causes/ranking.ts";
import { figure } from "../../core/figures.ts";
import { chart, legend, queryNote, stack, table } from "../../report/kit/blocks.ts";
import { span } from "../../report/kit/chart.ts";
import { html } from "../../report/kit/html.ts";
import type { Page } from "../../report/kit/page.ts";
import { setAsideSection, subtitleOf } from "../../report/task-notes.ts";
import type { ExplainResult } from "./result.ts";
import type { Placed } from "./suspects.ts";
import { CAVEAT, NAMED, QUOTED, shortName, type Words } from "./words.ts";

/** Those that the sentences quote. */
export function chartedChanges({ suspects, symptom }: Ranking<Placed>): Placed[] {
  const quoted = suspects.slice(0, NAMED).flatMap(({ changes }) => changes.slice(0, QUOTED));
  return [...new Set([...quoted, ...(symptom?.course ? [symptom] : [])])];
}

export function causesPage(
  result: ExplainResult,
  charted: readonly { readonly change: Placed; readonly course: Course }[],
  words: Words,
  { at, end }: Moment,
  timezone: string,
): Page {
  const x = { timezone, low: Math.min(at, ...charted.map(({ course }) => course.times[0])), high: end };
  const charts = charted.map(({ change, course }) => {
    const title = html`<b>${shortName(change.suspect)}</b> ${words.change(change)}, from ${words.time(change.start)}`;
    const drawn = chart({
      label: `${change.id}, observed and expected`,
      x,
      y: { unit: words.unit(change) },
      size: "short",
      xs: course.times,
      lines: [
        { name: "Expected", values: course.expected, tone: "muted", weight: "dashed" },
        { name: "Observed", values: course.values, tone: "ink", weight: "thin" },
      ],
      marks: [span(x.low, at, { tone: "muted" }), span(change.start, change.end, { tone: "alert" })],
    });
    return [title, drawn] as const;
  });
  const rows = result.causes.map(({ suspect, when, score, isMaterial, description }, i) => [
    i + 1,
    shortName(suspect),
    when,
    figure(score, 2),
    isMaterial ? "yes" : "no",
    description,
  ]);
  const [headline, ...answer] = result.summary;
  return {
    title: "What changed",
    subtitle: subtitleOf(result),
    findings: [`${headline}.`, ...answer, ...result.warnings],
    sections: [
      rows.length > 0 && {
        title: "Suspects",
        lead: CAVEAT,
        body: [
          table(["#Rank", "Suspect", "From", "#Score", "Material", "Expected to observed"], rows),
          queryNote("Every series:", `SELECT * FROM differences WHERE run_id = '${result.runId}' ORDER BY score DESC`),
        ],
      },
      charts.length > 0 && {
        title: "Charts",
        lead: "The first suspects, on one time axis. The dashed line is what was expected.",
        body: [
          legend([
            ["muted", `Before ${words.time(at)}`],
            ["alert", "The change"],
          ]),
          stack(charts),
        ],
      },
      setAsideSection(result),
    ],
  };
}
