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
  return { heads, tracks: packTracks(chunks.flatMap((chunk) => chunk.tracks)) };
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
