import { percent } from "../../core/figures.ts";
import { nameAmount } from "../../core/units.ts";
import { card, cards, chart, queryNote, table } from "../../report/kit/blocks.ts";
import { dot, rule, span } from "../../report/kit/chart.ts";
import { type Html, html } from "../../report/kit/html.ts";
import type { Page } from "../../report/kit/page.ts";
import { setAsideSection, subtitleOf } from "../../report/task-notes.ts";
import type { ForecastResult, RunningOut } from "./result.ts";
import type { Shown, Summary } from "./stages/summary.ts";
import { describeRunningOut, describeSaving, describeSpan, describeTrust, listingsOf } from "./wording.ts";

const FINDINGS = 3;

export function forecastPage(result: ForecastResult, { runningOut, sample }: Summary): Page {
  const { runId, savings, oversized, headroom, level, horizon } = result;
  /** Some cards, and the query for all that they are taken from. */
  const selection = (items: Html[], from: string, rest: string): Html[] => [
    cards(items, "wide"),
    queryNote("All of them:", `SELECT * FROM ${from} WHERE run_id = '${runId}' ${rest}`),
  ];
  const ends = runningOut.map((one) => seriesCard(one.shown, result, one));
  const sizes = savings.map((saving) => {
    const tables = listingsOf(saving, result).map(({ headers, rows }) => table(headers, rows));
    return card(saving.metric || "All series", describeSaving(saving, headroom), tables);
  });
  const others = sample.map((shown) => seriesCard(shown, result));
  return {
    title: `The next ${horizon}`,
    subtitle: `Forecast ${describeSpan(result)} · ${subtitleOf(result)}`,
    findings: [
      ...runningOut.slice(0, FINDINGS).map(({ name, description }) => html`<b>${name}</b>: ${description}.`),
      describeRunningOut(result),
      ...savings.slice(0, FINDINGS).map((saving) => describeSaving(saving, headroom)),
      ...describeTrust(result),
      ...result.warnings,
    ],
    sections: [
      runningOut.length > 0 && {
        title: "Runs out",
        lead: "Soonest first. The dashed line is the limit, the dot is where the latest slope takes the peaks to it, and the red span runs from the earliest to the latest.",
        body: selection(ends, "capacity", "AND reaches_limit_at IS NOT NULL ORDER BY reaches_limit_at"),
      },
      oversized.length > 0 && {
        title: "Too large",
        lead: "Series are clustered by the size and shape of their use. Under each metric's clusters are the series that free the most.",
        body: selection(sizes, "capacity", "AND frees > 0 ORDER BY metric, frees DESC"),
      },
      {
        title: "Forecasts",
        lead: `${sample.length < result.series ? "A random sample. " : ""}The shading is the ${percent(level)} band.`,
        body: selection(others, "forecasts", 'ORDER BY series_id, "time"'),
      },
      setAsideSection(result),
    ],
  };
}

function seriesCard(shown: Shown, { level, timezone }: ForecastResult, end?: RunningOut): Html {
  const { name, unit, past, ahead, limit = 0, error, naiveError, isBorrowed } = shown;
  const xs = [...past.times, ...ahead.times];
  const [first, last, observed] = [xs[0], xs[xs.length - 1], xs.map((_, i) => past.values[i] ?? Number.NaN)];
  const later = (values: Float64Array): number[] => xs.map((_, i) => values[i - past.times.length] ?? Number.NaN);
  const drawn = chart({
    label: `${name} and its forecast`,
    x: { timezone },
    y: { unit },
    xs,
    lines: [
      { name: "Observed", values: observed, tone: "ink", weight: "thin" },
      { name: "Forecast", values: later(ahead.values), tone: 0 },
    ],
    bands: [{ name: `${percent(level)} band`, low: later(ahead.low), high: later(ahead.high), tone: 0 }],
    marks: end && [
      span(Date.parse(end.earliest), Math.min(last, Date.parse(end.latest ?? "9999")), { tone: "alert" }),
      rule([first, limit, last, limit], { tone: "alert", weight: "dashed" }),
      dot(Date.parse(end.at), limit, { tone: "alert", tip: end.description }),
    ],
  });
  const trust = `Backtest error ${nameAmount(error, unit)}; repeating the last season, ${nameAmount(naiveError, unit)}.`;
  return card(name, [end && `${end.description}. `, trust, isBorrowed && " Its pattern is borrowed."], drawn);
}
