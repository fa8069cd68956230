import { type Compared, hasChanged } from "../../analysis/causes/move.ts";
import type { Ranking } from "../../analysis/causes/ranking.ts";
import type { Change } from "../../analysis/causes/suspect.ts";
import { figure } from "../../core/figures.ts";
import { chart, queryNote, stack, table } from "../../report/kit/blocks.ts";
import { type Axis, rule, span } from "../../report/kit/chart.ts";
import { html } from "../../report/kit/html.ts";
import type { Page } from "../../report/kit/page.ts";
import { setAsideSection, subtitleOf } from "../../report/task-notes.ts";
import type { ExplainResult } from "./result.ts";
import { CAVEAT, NAMED, QUOTED, type Words } from "./words.ts";

/** Those that the sentences quote. */
export function chartedChanges({ suspects, symptom }: Ranking): Change[] {
  const quoted = suspects.slice(0, NAMED).flatMap(({ changes }) => changes.slice(0, QUOTED));
  return [...new Set(quoted.concat(symptom ?? []))].filter(hasChanged);
}

export function causesPage(result: ExplainResult, charted: (Change & Compared)[], words: Words, axis: Axis): Page {
  const at = Date.parse(result.at);
  const x = { ...axis, low: Math.min(at, ...charted.map(({ course }) => course.times[0])) };
  const charts = charted.map((change) => {
    const [{ course, start, end, observed }, name] = [change, words.nameSuspect(change.suspect)];
    const marks = [span(at, at, { tone: "ink" }), span(start, end, { tone: "alert" })];
    if (!Number.isNaN(observed))
      marks.push(rule([start, observed, end, observed], { tone: "alert", weight: "dashed" }));
    const drawn = chart({
      label: `${name} ${change.metric}, observed and expected`,
      x,
      y: { unit: words.unitOf(change) },
      size: "short",
      xs: course.times,
      lines: [
        { name: "Expected", values: course.expected, tone: "muted", weight: "dashed" },
        { name: "Observed", values: course.values, tone: "ink", weight: "thin" },
      ],
      marks,
    });
    return [html`<b>${name}</b> ${words.describeChange(change)}, from ${words.nameTime(start)}`, drawn] as const;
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
