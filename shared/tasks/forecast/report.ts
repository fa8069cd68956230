import { percent } from "../../core/figures.ts";
import { nameAmount } from "../../core/units.ts";
import { card, cards, chart, queryNote, table } from "../../report/kit/blocks.ts";
import { dot, rule, span } from "../../report/kit/chart.ts";
import { type Html, html } from "../../report/kit/html.ts";
import type { Page } from "../../report/kit/page.ts";
import { setAsideSection, subtitleOf } from "../../report/task-notes.ts";
import type { ForecastResult, RunningOut } from "./result.ts";
import type { Shown, Summary } from "./stages/summary.ts";
import {
  describeRunningOut,
  describeSaving,
  describeSpan,
  describeTrust,
  type Listing,
  listClusters,
  listOversized,
} from "./wording.ts";

const FINDINGS = 3;

const tableOf = ({ headers, rows }: Listing): Html | false => rows.length > 0 && table(headers, rows);

export function forecastPage(result: ForecastResult, { runningOut, sample }: Summary, timezone: string): Page {
  const { runId, savings, oversized, headroom, level, horizon } = result;
  const ofRun = `WHERE run_id = '${runId}'`;
  const band = `${percent(level)} band`;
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
        body: [
          cards(
            runningOut.map((one) => seriesCard(one.shown, band, timezone, one)),
            "wide",
          ),
          queryNote(
            "All of them:",
            `SELECT * FROM capacity ${ofRun} AND reaches_limit_at IS NOT NULL ORDER BY reaches_limit_at`,
          ),
        ],
      },
      oversized.length > 0 && {
        title: "Too large",
        lead: "Series are clustered by the size and shape of their use. Under each metric's clusters are the series that free the most.",
        body: [
          cards(
            savings.map((saving) =>
              card(saving.metric || "All series", describeSaving(saving, headroom), [
                tableOf(listClusters(saving)),
                tableOf(listOversized(oversized.filter(({ metric }) => metric === saving.metric))),
              ]),
            ),
            "wide",
          ),
          queryNote("All of them:", `SELECT * FROM capacity ${ofRun} AND frees > 0 ORDER BY metric, frees DESC`),
        ],
      },
      {
        title: "Forecasts",
        lead: `${sample.length < result.series ? "A random sample. " : ""}The shading is the ${band}.`,
        body: [
          cards(
            sample.map((shown) => seriesCard(shown, band, timezone)),
            "wide",
          ),
          queryNote("Every series:", `SELECT * FROM forecasts ${ofRun} ORDER BY series_id, "time"`),
        ],
      },
      setAsideSection(result),
    ],
  };
}

function seriesCard(shown: Shown, band: string, timezone: string, end?: RunningOut): Html {
  const { name, unit, past, ahead, limit = 0, error, naiveError, isBorrowed } = shown;
  const xs = [...past.times, ...ahead.times];
  const later = (values: Float64Array): number[] => [...past.values.map(() => Number.NaN), ...values];
  const trust = `Backtest error ${nameAmount(error, unit)}; repeating the last season, ${nameAmount(naiveError, unit)}.`;
  return card(
    name,
    [end && `${end.description}. `, trust, isBorrowed && " Its pattern is borrowed."],
    chart({
      label: `${name} and its forecast`,
      x: { timezone },
      y: { unit },
      xs,
      lines: [
        {
          name: "Observed",
          values: [...past.values, ...ahead.values.map(() => Number.NaN)],
          tone: "ink",
          weight: "thin",
        },
        { name: "Forecast", values: later(ahead.values), tone: 0 },
      ],
      bands: [{ name: band, low: later(ahead.low), high: later(ahead.high), tone: 0 }],
      marks: end && [
        span(Date.parse(end.earliest), Math.min(xs[xs.length - 1], Date.parse(end.latest ?? "9999")), {
          tone: "alert",
        }),
        rule([xs[0], limit, xs[xs.length - 1], limit], { tone: "alert", weight: "dashed" }),
        dot(Date.parse(end.at), limit, { tone: "alert", tip: end.description }),
      ],
    }),
  );
}
