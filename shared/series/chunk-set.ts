import { NO_WORKSPACE } from "../core/workspace.ts";
import type { Attributes } from "../read/points/attributes.ts";
import type { Chunk, ChunkFacts } from "./chunk.ts";
import { packTracks, type TrackSet, unpackTracks } from "./track-set.ts";

/** Chunks as they are stored: a few arrays for all of them, not some for each. */
export interface ChunkSet {
  /** `Texts`, as JSON in UTF-8. It is parsed in one native call. */
  readonly texts: Uint8Array;
  /** For each chunk: its start or NaN, points, mean, deviation, least and greatest value. */
  readonly numbers: Float64Array;
  readonly tracks: TrackSet;
}

type Texts = [ids: string[], metrics: string[], words: string[], attributes: Attributes[]];

const NUMBERS = 6;

export function flattenChunks(
  chunks: readonly Chunk[],
  facts: readonly ChunkFacts[],
  workspace = NO_WORKSPACE,
): ChunkSet {
  const [ids, metrics, words, attributes]: Texts = [[], [], [], []];
  const numbers = new Float64Array(NUMBERS * facts.length);
  for (let i = 0, at = 0; i < facts.length; i++) {
    const own = facts[i];
    ids.push(own.id);
    metrics.push(own.metric);
    words.push(own.sax);
    attributes.push(own.attributes);
    numbers[at++] = own.start ?? Number.NaN;
    numbers[at++] = own.points;
    numbers[at++] = own.mean;
    numbers[at++] = own.stddev;
    numbers[at++] = own.min;
    numbers[at++] = own.max;
  }
  const texts = Buffer.from(JSON.stringify([ids, metrics, words, attributes]));
  const tracks = tracksOf(chunks);
  if (tracks.length !== 1) return { texts, numbers, tracks: packTracks(tracks, undefined, workspace) };
  // A lone track is not copied, since it may be very long. Its times and values come last, where pieces of them are read.
  const [{ times, values }] = tracks;
  return { texts, numbers, tracks: { counts: Int32Array.of(times.length), clocks: Int32Array.of(0), times, values } };
}

function tracksOf(chunks: readonly Chunk[]): Chunk["tracks"] {
  return chunks[0]?.tracks.length === 1
    ? chunks.map(({ tracks }) => tracks[0])
    : chunks.flatMap(({ tracks }) => tracks);
}

/** Adds the set's chunks, and their facts, to the lists. */
export function restoreChunks({ texts, numbers, tracks }: ChunkSet, chunks: Chunk[], facts: ChunkFacts[]): void {
  const json = Buffer.from(texts.buffer, texts.byteOffset, texts.length).toString();
  const [ids, metrics, words, attributes]: Texts = JSON.parse(json);
  const all = unpackTracks(tracks);
  const channels = all.length / ids.length;
  for (let i = 0, at = 0; i < ids.length; i++, at += NUMBERS) {
    const start = Number.isNaN(numbers[at]) ? null : numbers[at];
    const own = channels === 1 ? [all[i]] : all.slice(i * channels, (i + 1) * channels);
    chunks.push({ id: ids[i], metric: metrics[i], start, tracks: own, attributes: attributes[i] });
    facts.push({
      id: ids[i],
      metric: metrics[i],
      start,
      attributes: attributes[i],
      points: numbers[at + 1],
      mean: numbers[at + 2],
      stddev: numbers[at + 3],
      min: numbers[at + 4],
      max: numbers[at + 5],
      sax: words[i],
    });
  }
}

/** With arrays of their own, so that the block that they came from can be freed. */
export function copyChunks(chunks: readonly Chunk[]): Chunk[] {
  const all = unpackTracks(packTracks(tracksOf(chunks)));
  const channels = all.length / chunks.length;
  return chunks.map(({ id, metric, start, attributes }, i) => ({
    id,
    metric,
    start,
    tracks: all.slice(i * channels, (i + 1) * channels),
    attributes,
  }));
}
