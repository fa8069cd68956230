import { counted } from "../../../core/wording.ts";
import { mergeRejectSummaries, setAside } from "../../../engine/reject-summary.ts";
import type { Totals } from "../../../engine/run-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { sum } from "../../../math/statistics.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { writeTable } from "../../../tables/write.ts";
import { type Digest, digestOf } from "../statistics/digest.ts";
import { measurer } from "../statistics/measure.ts";
import { type Relation, strongestFirst } from "../statistics/relation.ts";
import { screenOf } from "../statistics/screen.ts";
import { countCandidates, type Search } from "../statistics/search.ts";
import { correlations } from "../tables.ts";
import { BLOCKS, CLOCK, ROSTER, type Roster, SERIES } from "./align.ts";

export const PAIRED = new Slot<Totals & Digest>("paired");

/** Finds and measures the partners of one shard's series. It holds its own shard and one other at a time. */
export async function pair(state: RunState, shard: number, { objects }: Stores): Promise<void> {
  const { search } = await CLOCK.get(objects, state);
  const rosters = await ROSTER.all(objects, state, state.shards);
  const { ids, ranges, points, rejectSummary } = rosters[shard];
  const seekersOf = await screen(state, shard, objects, search, rosters);
  const own = await SERIES.at(shard).getMany(objects, state, ranges);
  const { relate } = measurer(search);
  const found = own.map((): Relation[] => []);
  for (const [other, roster] of rosters.entries()) {
    const wanted = roster.ranges.filter((_, row) => seekersOf.has(roster.ids[row]));
    for (const partner of await SERIES.at(other).getMany(objects, state, wanted)) {
      for (const seeker of seekersOf.get(partner.id) ?? []) {
        const relation = relate(own[seeker], partner);
        if (relation) found[seeker].push(relation);
      }
    }
  }

  const partners = found.map((relations) => relations.sort(strongestFirst).slice(0, search.top));
  const rows = partners.flatMap((relations) => relations.map((relation, i) => ({ ...relation, place: i + 1 })));
  await writeTable(objects, state, correlations, rows, numbered(shard));
  const reason = "no other series varies beside it for --min-overlap steps";
  const alone = points.flatMap((count, row) =>
    partners[row].length > 0 ? [] : { seriesId: ids[row], reason, text: counted(count, "point"), points: count },
  );
  const losses = await setAside(objects, state, `pair-${numbered(shard)}`, alone);
  await PAIRED.at(shard).put(objects, state, {
    series: ids.length - alone.length,
    points: sum(points) - sum(alone.map((reject) => reject.points)),
    rejectSummary: mergeRejectSummaries([rejectSummary, losses]),
    ...digestOf(partners.flat()),
  });
}

/** By id, the series that are worth measuring, each with the rows of this shard to measure it against. */
async function screen(
  state: RunState,
  shard: number,
  objects: ObjectStore,
  search: Search,
  rosters: readonly Roster[],
): Promise<Map<string, Set<number>>> {
  const { top, maxLag, stretch } = search;
  const series = sum(rosters.map(({ ids }) => ids.length));
  const own = await BLOCKS.at(shard).get(objects, state);
  const observed = sum(rosters.map((roster) => roster.observed));
  const together = screenOf(own.values, countCandidates(search, series, observed));
  const shifted = own.changes && screenOf(own.changes, top, maxLag, stretch?.floor);
  for (let other = 0; other < state.shards; other++) {
    const { values, changes } = other === shard ? own : await BLOCKS.at(other).get(objects, state);
    together.meet(values);
    if (changes) shifted?.meet(changes);
  }
  const seekersOf = new Map<string, Set<number>>();
  for (const [seeker, candidates] of together.candidates.entries()) {
    for (const { id } of [...candidates, ...(shifted?.candidates[seeker] ?? [])])
      seekersOf.set(id, (seekersOf.get(id) ?? new Set<number>()).add(seeker));
  }
  return seekersOf;
}
