import { counted, grouped } from "../../../core/wording.ts";
import { byName } from "../../../math/ranking.ts";
import { card, cards, queryNote, type Section, searchable, table } from "../../../report/kit/blocks.ts";
import { type Content, html } from "../../../report/kit/html.ts";
import type { Page } from "../../../report/kit/page.ts";
import { type RunNotes, setAsideSection, subtitleOf } from "../../../report/task-notes.ts";
import type { Grid } from "../../../series/grid.ts";
import type { Digest } from "../statistics/digest.ts";
import { measurer } from "../statistics/measure.ts";
import type { Aligned, Relation } from "../statistics/relation.ts";
import type { Search } from "../statistics/search.ts";
import { coefficient, lagInWords } from "../wording.ts";
import { HEAT_STYLES, heatMap, PAIRS } from "./heat-map.ts";
import { lagPlot, overlay, pValue } from "./lead-lag.ts";

export interface Correlated {
  readonly result: RunNotes;
  readonly digest: Digest;
  readonly search: Search;
  readonly grid: Grid;
  /** None where the input has only positions. */
  readonly timezone?: string;
  /** Those that `shownSeries` names. */
  readonly series: readonly Aligned[];
  readonly nameOf: (id: string) => string;
}

const SHOWN = { series: 36, plots: 6 };

/** Clear leads first, then the strongest of the rest. */
function plotted({ leads, strongest }: Digest): Relation[] {
  return [...leads, ...strongest.filter((relation) => !relation.clear_lead)].slice(0, SHOWN.plots);
}

/** The series that the page draws. */
export function shownSeries(digest: Digest): string[] {
  const ids = [...plotted(digest), ...digest.strongest].flatMap((one) => [one.series_a, one.series_b]);
  return [...new Set(ids)].slice(0, SHOWN.series);
}

const lagged = (lag: number, { timezone, grid }: Correlated): string =>
  lagInWords(lag, timezone ? grid.step : undefined);

export function correlationsPage(run: Correlated): Page {
  const { result, digest, search, nameOf } = run;
  const named = (id: string): Content => html`<b>${nameOf(id)}</b>`;
  const together = digest.strongest.toSorted((x, y) => Math.abs(y.pearson) - Math.abs(x.pearson)).at(0);
  const lead = digest.leads.at(0);
  return {
    title: "What moves with what",
    subtitle: subtitleOf(result),
    findings: [
      together &&
        html`At the same instant, the closest pair is ${named(together.series_a)} and ${named(together.series_b)}, at ${coefficient(together.pearson)} over ${counted(together.points, "step")}.`,
      lead
        ? html`${named(lead.series_a)} leads ${named(lead.series_b)} by ${lagged(lead.best_lag, run)}, at ${coefficient(lead.lag_correlation)}.`
        : search.maxLag > 0 && `No series clearly leads another by up to ${lagged(search.maxLag, run)}.`,
      ...result.warnings,
    ],
    sections: [
      ...(digest.rows > 0 ? [heatSection(run), pairSection(run), plotSection(run)] : []),
      setAsideSection(result),
    ],
    styles: HEAT_STYLES,
  };
}

function heatSection({ series, result, search, nameOf }: Correlated): Section {
  const which =
    series.length < result.series
      ? `the ${series.length} of ${grouped(result.series)} series that are in the strongest pairs`
      : "all the series";
  return {
    title: "Heat map",
    lead: `Pearson's correlation at the same instant, between ${which}. Similar series stand next to each other. A name leads to its strongest pairs.`,
    body: heatMap(series.toSorted(byName), nameOf, search.minOverlap),
  };
}

function plotSection(run: Correlated): Section {
  const { digest, series, search, grid, timezone, nameOf } = run;
  const { byLag } = measurer(search);
  const plots = plotted(digest).map((relation) => {
    const pair = [relation.series_a, relation.series_b].flatMap((id) => series.filter((one) => one.id === id));
    const { clear_lead: leads, best_lag: lag, pearson, granger_p_ab, granger_p_ba } = relation;
    const [first, second] = pair.map(({ id }) => nameOf(id));
    const notes = [
      `${coefficient(pearson)} at the same instant`,
      lag > 0 && `${coefficient(relation.lag_correlation)} at lag ${lag}`,
      relation.shared_trend && "may only share a trend",
      leads && `Granger p: ${pValue(granger_p_ab)} this way, ${pValue(granger_p_ba)} the other`,
    ];
    const title = leads ? `${first} leads ${second} by ${lagged(lag, run)}` : `${first} and ${second}`;
    return card(title, notes.filter(Boolean).join(" · "), [
      overlay(pair, [first, second], lag, grid, timezone),
      search.maxLag > 0 && lagPlot(byLag(pair[0], pair[1]), relation),
    ]);
  });
  return {
    title: "Lead and lag",
    lead: "Clear leads come first. Each pair is drawn in standard deviations, around its largest joint move. A lead says that one series helps to forecast the other, not that it causes it.",
    body: cards(plots, "wide"),
  };
}

function pairSection({ digest, result, nameOf }: Correlated): Section {
  const columns: Record<string, (pair: Relation) => Content> = {
    a: (pair) => nameOf(pair.series_a),
    b: (pair) => nameOf(pair.series_b),
    "#Steps": (pair) => grouped(pair.points),
    "#Pearson": (pair) => coefficient(pair.pearson),
    "#Spearman": (pair) => coefficient(pair.spearman),
    "#Best lag": (pair) => pair.best_lag,
    "#At that lag": (pair) => coefficient(pair.lag_correlation),
    "#p, a to b": (pair) => pValue(pair.granger_p_ab),
    "#p, b to a": (pair) => pValue(pair.granger_p_ba),
    Note: (pair) => (pair.clear_lead ? "a leads" : pair.shared_trend && html`<code>shared_trend</code>`),
  };
  const rows = digest.strongest.map((pair) => Object.values(columns).map((cellOf) => cellOf(pair)));
  return {
    title: "Strongest pairs",
    id: PAIRS,
    lead: "The p-values are Granger's, each for one pair alone: among unrelated pairs, one in twenty falls below 0.05.",
    body: [
      searchable(`Find a series in ${counted(rows.length, "pair")}`, table(Object.keys(columns), rows)),
      queryNote(
        `All ${counted(digest.rows, "row")}:`,
        `SELECT * FROM correlations WHERE run_id = '${result.runId}' ORDER BY series_a, place`,
      ),
    ],
  };
}
