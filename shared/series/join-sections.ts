// A shard that holds a very long series is far larger than planned. Reading all its sections and then joining them
// would hold every point twice.

import { freeLargeArrays } from "../core/memory.ts";
import type { Section } from "./shuffle.ts";
import { unpackTracks } from "./track-set.ts";

/**
 * Sections that `gather` takes as it would the given ones: one with all the points, and the given ones without theirs.
 * Each is read twice, to count and to copy, and only one is in memory at a time.
 */
export async function joinSections(readers: readonly (() => Promise<Section>)[]): Promise<Section[]> {
  const keyOf = ({ ids, channels }: Section, track: number): string => `${channels[track]} ${ids[track]}`;
  const joined = new Map<string, { id: string; channel: number; count: number; next: number }>();
  const emptied: Section[] = [];
  for (const read of readers) {
    const section = await read();
    for (const [i, id] of section.ids.entries()) {
      const track = joined.get(keyOf(section, i)) ?? { id, channel: section.channels[i], count: 0, next: 0 };
      track.count += section.tracks.counts[i];
      joined.set(keyOf(section, i), track);
    }
    emptied.push(withoutPoints(section));
  }

  const tracks = [...joined.values()];
  let total = 0;
  for (const track of tracks) {
    track.next = total;
    total += track.count;
  }
  const clocks = Int32Array.from(tracks, ({ next }) => next);
  const [times, values] = [new Float64Array(total), new Float64Array(total)];
  for (const read of readers) {
    await freeLargeArrays();
    const section = await read();
    for (const [i, piece] of unpackTracks(section.tracks).entries()) {
      const track = joined.get(keyOf(section, i)) as (typeof tracks)[number];
      times.set(piece.times, track.next);
      values.set(piece.values, track.next);
      track.next += piece.times.length;
    }
  }
  const whole: Section = {
    ids: tracks.map(({ id }) => id),
    channels: Int32Array.from(tracks, ({ channel }) => channel),
    tracks: { counts: Int32Array.from(tracks, ({ count }) => count), clocks, times, values },
    tallies: [],
  };
  return [...emptied, whole];
}

/** It shares no array with the section, whose memory can then be freed. */
function withoutPoints({ ids, channels, tallies }: Section): Section {
  const [zeros, none] = [new Int32Array(ids.length), new Float64Array(0)];
  return {
    ids,
    channels: channels.slice(),
    tallies,
    tracks: { counts: zeros, clocks: zeros, times: none, values: none },
  };
}
