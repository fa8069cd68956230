import { counted } from "../../../core/wording.ts";
import { mergeRejectSummaries, setAside } from "../../../engine/reject-summary.ts";
import type { Totals } from "../../../engine/run-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import type { Row } from "../../../tables/table.ts";
import { writeTable } from "../../../tables/write.ts";
import { type Digest, digestOf } from "../statistics/digest.ts";
import { measurer } from "../statistics/measure.ts";
import { type Relation, strongestFirst } from "../statistics/relation.ts";
import { Screen } from "../statistics/screen.ts";
import { countCandidates, type Search } from "../statistics/search.ts";
import { correlations } from "../tables.ts";
import { BLOCKS, CLOCK, ROSTER, type Roster, SERIES } from "./align.ts";

export const PAIRED = new Slot<Totals & Digest>("paired");

/** Finds and measures the partners of one shard's series. It holds its own shard and one other at a time. */
export async function pair(state: RunState, shard: number, { objects }: Stores): Promise<void> {
  const [{ search }, rosters] = await Promise.all([
    CLOCK.get(objects, state),
    ROSTER.all(objects, state, state.shards),
  ]);
  const { ids, ranges, points, rejectSummary } = rosters[shard];
  const wanted = await screen(state, shard, objects, search, rosters);
  const own = await SERIES.at(shard).getMany(objects, state, ranges);
  const { relate } = measurer(search);
  const found = own.map((): Relation[] => []);
  for (const [other, seekers] of wanted.entries()) {
    const rows = [...seekers.keys()].sort((a, b) => a - b);
    const places = rows.map((row) => rosters[other].ranges[row]);
    for (const [i, partner] of (await SERIES.at(other).getMany(objects, state, places)).entries()) {
      for (const seeker of seekers.get(rows[i]) ?? []) {
        const relation = relate(own[seeker], partner);
        if (relation) found[seeker].push(relation);
      }
    }
  }

  const partners = found.map((relations) => relations.sort(strongestFirst).slice(0, search.top));
  const rows = partners.flatMap((relations) => relations.map(toRow));
  await writeTable(objects, state, correlations, rows, numbered(shard));
  const alone = indices(ids.length)
    .filter((row) => partners[row].length === 0)
    .map((row) => ({
      seriesId: ids[row],
      reason: "no other series varies beside it for --min-overlap steps",
      text: counted(points[row], "point"),
      points: points[row],
    }));
  await PAIRED.at(shard).put(objects, state, {
    series: ids.length - alone.length,
    points: sum(points) - sum(alone.map((reject) => reject.points)),
    rejectSummary: mergeRejectSummaries([
      rejectSummary,
      await setAside(objects, state, `pair-${numbered(shard)}`, alone),
    ]),
    ...digestOf(partners.flat()),
  });
}

/** For each shard, its rows that are worth measuring, each with the rows of this shard to measure it against. */
async function screen(
  state: RunState,
  shard: number,
  objects: ObjectStore,
  search: Search,
  rosters: readonly Roster[],
): Promise<Map<number, Set<number>>[]> {
  const { top, maxLag, stretch } = search;
  const series = sum(rosters.map(({ ids }) => ids.length));
  const own = await BLOCKS.at(shard).get(objects, state);
  const together = new Screen(own.values, {
    top: countCandidates(search, series, sum(rosters.map(({ observed }) => observed))),
  });
  const shifted = own.changes && new Screen(own.changes, { top, maxLag, floor: stretch?.floor });
  for (let other = 0; other < state.shards; other++) {
    const { values, changes } = other === shard ? own : await BLOCKS.at(other).get(objects, state);
    together.meet(values, other);
    if (changes) shifted?.meet(changes, other);
  }
  const wanted = rosters.map(() => new Map<number, Set<number>>());
  for (const [seeker, candidates] of together.candidates.entries()) {
    for (const { block, row } of [...candidates, ...(shifted?.candidates[seeker] ?? [])]) {
      wanted[block].set(row, (wanted[block].get(row) ?? new Set<number>()).add(seeker));
    }
  }
  return wanted;
}

function toRow(relation: Relation, index: number): Row<typeof correlations> {
  return {
    series_a: relation.a,
    series_b: relation.b,
    place: index + 1,
    points: relation.points,
    pearson: relation.pearson,
    spearman: relation.spearman,
    best_lag: relation.lag,
    lag_correlation: relation.lagCorrelation,
    change_correlation: relation.changeCorrelation,
    clear_lead: relation.leads,
    shared_trend: relation.sharedTrend,
    granger_p_ab: relation.grangerAB,
    granger_p_ba: relation.grangerBA,
    granger_order: relation.grangerOrder,
  };
}
