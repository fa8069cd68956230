import type { Chunk } from "./chunk.ts";
import { packTracks, type TrackSet, unpackTracks } from "./track-set.ts";

/** Chunks as they are stored: a few arrays for all their points, not two for each track. */
export interface ChunkSet<Head extends Omit<Chunk, "tracks">> {
  readonly heads: readonly Head[];
  readonly tracks: TrackSet;
}

export function flattenChunks<Head extends Omit<Chunk, "tracks">>(
  chunks: readonly Chunk[],
  heads: readonly Head[],
): ChunkSet<Head> {
  const tracks = chunks.flatMap((chunk) => chunk.tracks);
  if (tracks.length !== 1) return { heads, tracks: packTracks(tracks) };
  // A lone track is not copied, since it may be very long. Its times and values come last, where pieces of them are read.
  const [{ times, values }] = tracks;
  return { heads, tracks: { counts: Int32Array.of(times.length), clocks: Int32Array.of(0), times, values } };
}

/** With arrays of their own, so that the block that they came from can be freed. */
export function copyChunks(chunks: readonly Chunk[]): Chunk[] {
  return restoreChunks({ heads: chunks, tracks: packTracks(chunks.flatMap((chunk) => chunk.tracks)) });
}

export function restoreChunks({ heads, tracks }: ChunkSet<Omit<Chunk, "tracks">>): Chunk[] {
  const all = unpackTracks(tracks);
  const channels = all.length / heads.length;
  return heads.map(({ id, metric, start, attributes }, i) => ({
    id,
    metric,
    start,
    attributes,
    tracks: all.slice(i * channels, (i + 1) * channels),
  }));
}
