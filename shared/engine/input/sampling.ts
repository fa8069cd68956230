// Which of the shards' candidates make up the samples on which the grid and the features are fitted.

import { type Candidates, type GroupCounts, SAMPLE_CHUNKS } from "./groups.ts";

const SAMPLE = { points: 4e6, atLeast: 8 };
/** Groups share as many chunks and points as this many samples have, though each gets a few chunks at least. */
const SHARED = { samples: 3, leastChunks: 100 };

interface Shard {
  readonly candidates: Candidates;
  readonly groups: readonly GroupCounts[];
}

export interface Choice {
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
  for (const [shard, { candidates, groups }] of shards.entries()) {
    const targets = groups.map(({ name }) => names?.indexOf(name) ?? 0);
    // Most candidates lie above the highest key of a sample that is full, and cost no more than that look.
    const limits = samples.map((choices) => choices[most - 1]?.samplingKey ?? Number.POSITIVE_INFINITY);
    const { samplingKeys, points } = candidates;
    for (let place = 0; place < samplingKeys.length; place++) {
      const [samplingKey, target] = [samplingKeys[place], targets[candidates.groups[place]] ?? 0];
      if (target >= 0 && samplingKey < limits[target])
        samples[target].push({ samplingKey, shard, place, points: points[place] });
    }
    for (const choices of samples) choices.sort((a, b) => a.samplingKey - b.samplingKey).splice(most);
  }
  return samples.map((choices) => {
    let points = 0;
    return choices.filter((choice, i) => {
      points += choice.points;
      return points <= share * SAMPLE.points || i < SAMPLE.atLeast;
    });
  });
}
