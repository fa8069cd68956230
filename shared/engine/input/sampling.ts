// Which of the shards' candidates make up the samples on which the grid and the features are fitted.

import { orderOf } from "../../math/statistics.ts";
import { type Candidates, type GroupCounts, SAMPLE_CHUNKS } from "./groups.ts";

const SAMPLE = { points: 4e6, atLeast: 8 };
/** Groups share as many chunks and points as this many samples have, though each gets a few chunks at least. */
const SHARED = { samples: 3, leastChunks: 100 };

interface Shard {
  readonly candidates: Candidates;
  readonly groups: readonly GroupCounts[];
}

interface Choice {
  readonly samplingKey: number;
  readonly shard: number;
  /** Among its shard's candidates. */
  readonly place: number;
  readonly points: number;
}

/** For each of the named groups, or for all chunks together: those with the lowest sampling keys, in that order. */
export function chooseSamples(shards: readonly Shard[], names?: readonly string[]): Choice[][] {
  const samples = (names ?? [""]).map((): Choice[] => []);
  const share = Math.min(1, SHARED.samples / samples.length);
  const most = Math.floor(Math.max(SHARED.leastChunks, share * SAMPLE_CHUNKS));
  /** By sample: once it is full, its highest key. Most later candidates lie above it, and cost no more than that look. */
  const limits = samples.map(() => Number.POSITIVE_INFINITY);
  for (const [shard, { candidates, groups }] of shards.entries()) {
    const targets = groups.map(({ name }) => names?.indexOf(name) ?? 0);
    const { samplingKeys, points } = candidates;
    for (let place = 0; place < samplingKeys.length; place++) {
      const target = targets[candidates.groups[place]] ?? 0;
      if (target < 0 || samplingKeys[place] >= limits[target]) continue;
      if (samples[target].push({ samplingKey: samplingKeys[place], shard, place, points: points[place] }) < 2 * most)
        continue;
      samples[target] = lowestOf(samples[target], most);
      limits[target] = samples[target][most - 1].samplingKey;
    }
  }
  return samples.map((choices) => {
    let points = 0;
    return lowestOf(choices, most).filter((choice, i) => {
      points += choice.points;
      return points <= share * SAMPLE.points || i < SAMPLE.atLeast;
    });
  });
}

function lowestOf(choices: readonly Choice[], count: number): Choice[] {
  return orderOf(choices.map(({ samplingKey }) => samplingKey))
    .slice(0, count)
    .map((i) => choices[i]);
}
