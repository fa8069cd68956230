import { percent } from "../../../core/figures.ts";
import { nameSeries } from "../../../core/series-names.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { mergeTotals } from "../../../engine/run-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { gridAsSettings } from "../../../series/grid.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { Stores } from "../../../stores/stores.ts";
import { publish, type ReportedResult, readManifest } from "../../per-series.ts";
import { correlationsPage, shownSeries } from "../report/page.ts";
import type { CorrelateSettings } from "../settings.ts";
import { type Digest, mergeDigests } from "../statistics/digest.ts";
import type { Search } from "../statistics/search.ts";
import { correlations } from "../tables.ts";
import { CLOCK, ROSTER, SERIES } from "./align.ts";
import { PAIRED } from "./pair.ts";

/** Two series, with the one that leads first. */
export interface PairResult {
  readonly a: string;
  readonly b: string;
  /** Of `a` and `b`, as they are written for people. */
  readonly names: readonly string[];
  readonly points: number;
  readonly pearson: number;
  readonly spearman: number;
  /** In steps. */
  readonly bestLag: number;
  readonly lagCorrelation: number;
  readonly clearLead: boolean;
  readonly sharedTrend: boolean;
}

export interface CorrelateResult extends ReportedResult {
  /** Rows in the table `correlations`. */
  readonly pairs: number;
  /** The length of the shared clock, and its step where the input has times. */
  readonly steps: number;
  readonly step?: string;
  readonly strongest: readonly PairResult[];
}

const LISTED = 10;
/** Among thousands of pairs a few are always odd. Up to this share, their columns say so and no warning does. */
const FEW = 0.01;

export async function publishPairs(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [manifest, { grid, search }, rosters, digest] = await Promise.all([
    readManifest<CorrelateSettings>(state, stores),
    CLOCK.get(objects, state),
    ROSTER.all(objects, state, state.shards),
    PAIRED.reduce(objects, state, state.shards, (a, b) => ({ ...mergeTotals(a, b), ...mergeDigests(a, b) })),
  ]);
  const { settings, dated, roles } = manifest;
  const { step } = gridAsSettings(grid, dated);
  const nameOf = (id: string): string => nameSeries(id, null, roles.id);
  const shown = new Set(shownSeries(digest));
  const places = rosters.flatMap(({ ids, ranges }, shard) =>
    ranges.filter((_, row) => shown.has(ids[row])).map((range) => ({ shard, range })),
  );
  const series = await mapReads(places, ({ shard, range }) => SERIES.at(shard).get(objects, state, range));
  const strongest = digest.strongest
    .slice(0, LISTED)
    .map(({ series_a: a, series_b: b, points, pearson, spearman, ...row }) => ({
      ...{ a, b, names: [a, b].map(nameOf), points, pearson, spearman, bestLag: row.best_lag },
      ...{ lagCorrelation: row.lag_correlation, clearLead: row.clear_lead, sharedTrend: row.shared_trend },
    }));
  const timezone = dated ? settings.timezone : undefined;
  return publish<CorrelateResult>(state, stores, {
    manifest,
    totals: digest,
    tables: [correlations],
    used: { step, maxLag: search.maxLag, minOverlap: search.minOverlap },
    doubts: doubts(digest, search, settings.maxLag),
    own: { pairs: digest.rows, steps: grid.length, step, strongest },
    pageOf: (result) => correlationsPage({ result, digest, search, grid, nameOf, series, timezone }),
  });
}

/** What the figures should not be trusted for. */
function doubts({ rows, trending, brief, untested, leads }: Digest, search: Search, askedLag = 0): (string | false)[] {
  const { length, maxLag, missesLeads } = search;
  const share = (count: number): string => `${percent(count / rows)} of the pairs`;
  return [
    rows === 0 && "No two series vary over the same steps. Check their times, or give a longer --step.",
    trending > FEW * rows &&
      `${share(trending)} may only share a trend or a cycle: their changes from step to step do not agree. shared_trend marks them.`,
    brief > 0 &&
      `${share(brief)} overlap so little that their correlation may be chance. --min-overlap leaves them out.`,
    untested > FEW * rows &&
      maxLag > 0 &&
      `${share(untested)} have too few unbroken steps in common for Granger's test. A longer --step closes gaps.`,
    leads.slice(0, LISTED).some(({ best_lag }) => best_lag === maxLag) &&
      `Some leads lie at the limit of ${counted(maxLag, "step")}, and may be longer. --max-lag looks further.`,
    askedLag > maxLag && `--max-lag was lowered to ${grouped(maxLag)}, half of the ${counted(length, "step")}.`,
    missesLeads &&
      "Trying every pair at every lag would take too long, so partners were chosen at lag 0. A lower --max-lag brings the search back.",
  ];
}
