import { percent } from "../../core/figures.ts";
import { digitsFor, nameAmount, nameAmounts } from "../../core/units.ts";
import { grouped, listed } from "../../core/wording.ts";
import { card, cards, chart, queryNote, swatch, table } from "../../report/kit/blocks.ts";
import { boxes, rule } from "../../report/kit/chart.ts";
import { type Html, html } from "../../report/kit/html.ts";
import type { Page } from "../../report/kit/page.ts";
import { type RunNotes, setAsideSection, subtitleOf } from "../../report/task-notes.ts";
import { type LevelledSeries, type LevelSummary, levelName } from "./statistics/level-summary.ts";

/** `timezone` is missing where the input has only positions. */
export function levelsPage(result: RunNotes, { complete, shares, busiest }: LevelSummary, timezone?: string): Page {
  const spent = shares.map((total, level) => `${percent(total / complete)} at ${levelName(level, shares.length)}`);
  const [{ name, unit, levels }] = busiest;
  const top = levels[levels.length - 1];
  const which =
    busiest.length < result.series
      ? `The ${busiest.length} of ${grouped(result.series)} series that spend the most time at their highest level. `
      : "";
  const charts = busiest.map((series) => seriesCard(series, timezone));
  const sql = `SELECT * FROM levels WHERE run_id = '${result.runId}' ORDER BY series_id, level`;
  return {
    title: "Typical levels",
    subtitle: subtitleOf(result),
    findings: [
      complete > 1 && `On average, a series spends its time ${listed(spent)}.`,
      levels.length > 1 &&
        html`<b>${name}</b> is at its highest level, around ${nameAmount(top.center, unit, 3)}, for ${percent(top.share)} of the time.`,
      ...result.warnings,
    ],
    sections: [
      {
        title: "Levels",
        lead: `${which}Each band is the range of one level, and its dashed line is the centre.`,
        body: [cards(charts, "wide"), queryNote("Every series:", sql)],
      },
      setAsideSection(result),
    ],
  };
}

function seriesCard({ name, unit, track: { times, values }, levels }: LevelledSeries, timezone?: string): Html {
  const [first, last] = [times[0], times[times.length - 1]];
  const digits = Math.max(3, digitsFor(levels[0].low, levels[levels.length - 1].high));
  const rows = levels.map(({ center, low, high, share }, level) => [
    swatch(level, levelName(level, levels.length)),
    nameAmount(center, unit, digits),
    nameAmounts(low, high, unit, digits),
    percent(share),
  ]);
  return card(name, "", [
    chart({
      label: `${name} and its levels`,
      x: { timezone },
      y: { unit },
      xs: times,
      lines: [{ name: "Value", values, tone: "ink", weight: "thin" }],
      marks: levels.flatMap(({ center, low, high }, tone) => [
        boxes([[first, low, last, high]], { tone, weight: "faint" }),
        rule([first, center, last, center], { tone, weight: "dashed" }),
      ]),
    }),
    table(["Level", "#Centre", "#Range", "#Time"], rows.toReversed()),
  ]);
}
