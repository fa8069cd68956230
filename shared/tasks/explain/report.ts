import type { Moment } from "../../analysis/causes/difference.ts";
import type { Course } from "../../analysis/causes/move.ts";
import type { Ranking } from "../../analysis/causes/ranking.ts";
import { figure } from "../../core/figures.ts";
import { chart, queryNote, stack, table } from "../../report/kit/blocks.ts";
import { rule, span } from "../../report/kit/chart.ts";
import { html } from "../../report/kit/html.ts";
import type { Page } from "../../report/kit/page.ts";
import { setAsideSection, subtitleOf } from "../../report/task-notes.ts";
import type { ExplainResult } from "./result.ts";
import type { Placed } from "./suspects.ts";
import { CAVEAT, NAMED, QUOTED, type Words } from "./words.ts";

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
    const title = html`<b>${words.name(change.suspect)}</b> ${words.change(change)}, from ${words.time(change.start)}`;
    const drawn = chart({
      label: `${words.name(change.suspect)} ${change.metric}, observed and expected`,
      x,
      y: { unit: words.unit(change) },
      size: "short",
      xs: course.times,
      lines: [
        { name: "Expected", values: course.expected, tone: "muted", weight: "dashed" },
        { name: "Observed", values: course.values, tone: "ink", weight: "thin" },
      ],
      marks: [
        span(at, at, { tone: "ink" }),
        span(change.start, change.end, { tone: "alert" }),
        ...(Number.isNaN(change.observed)
          ? []
          : [rule([change.start, change.observed, change.end, change.observed], { tone: "alert", weight: "dashed" })]),
      ],
    });
    return [title, drawn] as const;
  });
  const rows = result.causes.map(({ name, when, score, material, description }, i) => [
    i + 1,
    html`<b>${name}</b>, from ${when}<br>${description}`,
    figure(score, 2),
    material,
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
          table(["#Rank", "Suspect, and expected to observed", "#Score", "Material"], rows),
          queryNote(
            "Every series that was there at the time, with replaced pods as one:",
            `SELECT * FROM differences WHERE run_id = '${result.runId}' ORDER BY score DESC`,
          ),
        ],
      },
      charts.length > 0 && {
        title: "Charts",
        lead: "The first suspects, on one time axis. The upright line is the moment. A change is red, with its mean dashed; the grey dashes are what was expected.",
        body: stack(charts),
      },
      setAsideSection(result),
    ],
  };
}
