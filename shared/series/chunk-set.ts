import type { Chunk, Points } from "./chunk.ts";

/** Chunks as they are stored: one array for all their points, not two for each track. */
export interface ChunkSet<Head extends Omit<Chunk, "tracks">> {
  readonly heads: readonly Head[];
  /** The length of each track of each chunk. */
  readonly counts: Int32Array;
  /** Track by track: its times, then its values. */
  readonly data: Float64Array;
}

export function flattenChunks<Head extends Omit<Chunk, "tracks">>(
  chunks: readonly Chunk[],
  heads: readonly Head[],
): ChunkSet<Head> {
  const tracks = chunks.flatMap((chunk) => chunk.tracks);
  const counts = new Int32Array(tracks.map(({ times }) => times.length));
  const data = new Float64Array(2 * counts.reduce((total, count) => total + count, 0));
  let at = 0;
  for (const { times, values } of tracks) {
    data.set(times, at);
    data.set(values, at + times.length);
    at += 2 * times.length;
  }
  return { heads, counts, data };
}

export function restoreChunks({ heads, counts, data }: ChunkSet<Omit<Chunk, "tracks">>): Chunk[] {
  const channels = counts.length / heads.length;
  let at = 0;
  return heads.map(({ id, start, attributes }, chunk) => {
    const tracks: Points[] = [];
    for (let channel = 0; channel < channels; channel++) {
      const count = counts[chunk * channels + channel];
      tracks.push({ times: data.subarray(at, at + count), values: data.subarray(at + count, at + 2 * count) });
      at += 2 * count;
    }
    return { id, start, attributes, tracks };
  });
}
