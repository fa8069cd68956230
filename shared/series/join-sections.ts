// A shard that holds a very long series is far larger than planned. Reading all its sections and then joining them
// would hold every point twice.

import { freeLargeArrays } from "../core/memory.ts";
import type { Points } from "./chunk.ts";
import type { Section } from "./shuffle.ts";

const keyOf = ({ ids, channels }: Section, track: number): string => `${channels[track]} ${ids[track]}`;
const pointsFor = (count = 0): Points => ({ times: new Float64Array(count), values: new Float64Array(count) });

/**
 * The sections, with all of a track's points in the first that has any. Each is read twice, to count and to copy,
 * and only one is in memory at a time.
 */
export async function joinSections(readers: readonly (() => Promise<Section>)[]): Promise<Section[]> {
  const counts = new Map<string, number>();
  for (const read of readers) {
    const section = await read();
    for (const [i, { times }] of section.tracks.entries())
      counts.set(keyOf(section, i), (counts.get(keyOf(section, i)) ?? 0) + times.length);
  }
  const [joined, none] = [new Map<string, { whole: Points; filled: number }>(), pointsFor(0)];
  const sections: Section[] = [];
  for (const read of readers) {
    await freeLargeArrays();
    const section = await read();
    const tracks = section.tracks.map(({ times, values }, i) => {
      const key = keyOf(section, i);
      const { whole, filled } = joined.get(key) ?? { whole: pointsFor(counts.get(key)), filled: 0 };
      whole.times.set(times, filled);
      whole.values.set(values, filled);
      joined.set(key, { whole, filled: filled + times.length });
      return filled === 0 && times.length > 0 ? whole : none;
    });
    sections.push({ ...section, tracks });
  }
  return sections;
}
