import { NO_WORKSPACE } from "../core/workspace.ts";
import { doubles } from "../math/pooled.ts";
import type { Attributes } from "../read/points/attributes.ts";
import type { Chunk, ChunkFacts } from "./chunk.ts";
import { type CompactTrackSet, compactTracks, expandTracks, packTracks, unpackTracks } from "./track-set.ts";

/** Chunks as they are stored: a few arrays for all of them, not some for each. */
export interface ChunkSet {
  /** `Texts`, as JSON in UTF-8. */
  readonly texts: Uint8Array;
  /** `NUMBERS` for each chunk. */
  readonly numbers: Float64Array;
  readonly tracks: CompactTrackSet;
}

/** Each chunk's id and word, end to end; and the metrics and attributes, where they differ from the chunk's before. */
type Texts = [names: string, metrics: string[], attributes: Attributes[]];

/** Its start or NaN, points, mean, deviation, least and greatest value, and its four places in `Texts`. */
const NUMBERS = 10;

export function flattenChunks(
  chunks: readonly Chunk[],
  facts: readonly ChunkFacts[],
  workspace = NO_WORKSPACE,
): ChunkSet {
  let [names, metrics, attributes]: Texts = ["", [], []];
  const numbers = doubles(NUMBERS * facts.length);
  for (let i = 0, at = 0; i < facts.length; i++) {
    const own = facts[i];
    if (i === 0 || own.metric !== facts[i - 1].metric) metrics.push(own.metric);
    if (i === 0 || own.attributes !== facts[i - 1].attributes) attributes.push(own.attributes);
    numbers[at++] = own.start ?? Number.NaN;
    numbers[at++] = own.points;
    numbers[at++] = own.mean;
    numbers[at++] = own.stddev;
    numbers[at++] = own.min;
    numbers[at++] = own.max;
    numbers[at++] = names.length + own.id.length;
    names += own.id + own.sax;
    numbers[at++] = names.length;
    numbers[at++] = metrics.length - 1;
    numbers[at++] = attributes.length - 1;
  }
  const texts = Buffer.from(JSON.stringify([names, metrics, attributes]));
  const tracks = tracksOf(chunks);
  if (tracks.length !== 1)
    return { texts, numbers, tracks: compactTracks(packTracks(tracks, undefined, workspace), workspace) };
  // A lone track is not copied, since it may be very long. Its times and values come last, where pieces of them are read.
  const [{ times, values }] = tracks;
  return { texts, numbers, tracks: { counts: Int32Array.of(times.length), clocks: Int32Array.of(0), times, values } };
}

function tracksOf(chunks: readonly Chunk[]): Chunk["tracks"] {
  return chunks[0]?.tracks.length === 1
    ? chunks.map(({ tracks }) => tracks[0])
    : chunks.flatMap(({ tracks }) => tracks);
}

/** Adds the set's chunks, and their facts, to the lists, until those hold `most`. */
export function restoreChunks(
  { texts, numbers, tracks }: ChunkSet,
  chunks: Chunk[],
  facts: ChunkFacts[],
  most: number,
  workspace = NO_WORKSPACE,
): void {
  const json = Buffer.from(texts.buffer, texts.byteOffset, texts.length).toString();
  const { 0: names, 1: metrics, 2: allAttributes }: Texts = JSON.parse(json);
  const all = unpackTracks(expandTracks(tracks, workspace));
  const count = numbers.length / NUMBERS;
  const channels = all.length / count;
  for (let i = 0, at = 0; i < count && chunks.length < most; i++, at += NUMBERS) {
    const id = names.slice(i > 0 ? numbers[at - 3] : 0, numbers[at + 6]);
    const metric = metrics[numbers[at + 8]];
    const attributes = allAttributes[numbers[at + 9]];
    const start = Number.isNaN(numbers[at]) ? null : numbers[at];
    const own = channels === 1 ? [all[i]] : all.slice(i * channels, (i + 1) * channels);
    chunks.push({ id, metric, start, tracks: own, attributes });
    facts.push({
      id,
      metric,
      start,
      attributes,
      points: numbers[at + 1],
      mean: numbers[at + 2],
      stddev: numbers[at + 3],
      min: numbers[at + 4],
      max: numbers[at + 5],
      sax: names.slice(numbers[at + 6], numbers[at + 7]),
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
