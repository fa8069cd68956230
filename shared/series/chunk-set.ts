import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import type { Attributes } from "../read/points/attributes.ts";
import type { Chunk, ChunkFacts, Points } from "./chunk.ts";
import {
  type CompactTrackSet,
  compactTracks,
  expandTracks,
  packTracks,
  trackFinder,
  unpackTracks,
} from "./track-set.ts";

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
  const numbers = new Float64Array(NUMBERS * facts.length);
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

/** Makes objects of a stored set, and only of the parts that are asked for. */
export class ChunkSetReader {
  readonly count: number;
  readonly #set: ChunkSet;
  readonly #workspace: Workspace;
  readonly #texts: Texts;
  /** How many tracks each chunk has. */
  readonly #channels: number;
  #trackAt: ((track: number) => Points) | undefined;

  constructor(set: ChunkSet, workspace = NO_WORKSPACE) {
    const { texts, numbers, tracks } = set;
    this.count = numbers.length / NUMBERS;
    this.#set = set;
    this.#workspace = workspace;
    this.#texts = JSON.parse(Buffer.from(texts.buffer, texts.byteOffset, texts.length).toString());
    this.#channels = tracks.counts.length / this.count;
  }

  addChunks(chunks: Chunk[]): void {
    const [all, channels] = [unpackTracks(expandTracks(this.#set.tracks, this.#workspace)), this.#channels];
    for (let i = 0; i < this.count; i++)
      chunks.push(this.#chunkOf(i, channels === 1 ? [all[i]] : all.slice(i * channels, (i + 1) * channels)));
  }

  chunkAt(place: number): Chunk {
    this.#trackAt ??= trackFinder(this.#set.tracks, this.#workspace);
    const tracks: Points[] = [];
    for (let i = 0; i < this.#channels; i++) tracks.push(this.#trackAt(place * this.#channels + i));
    return this.#chunkOf(place, tracks);
  }

  addFacts(facts: ChunkFacts[]): void {
    const { numbers } = this.#set;
    for (let i = 0, at = 0; i < this.count; i++, at += NUMBERS) {
      const { id, metric, start, attributes } = this.#chunkOf(i, NO_TRACKS);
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
        sax: this.#texts[0].slice(numbers[at + 6], numbers[at + 7]),
      });
    }
  }

  #chunkOf(place: number, tracks: readonly Points[]): Chunk {
    const { numbers } = this.#set;
    const { 0: names, 1: metrics, 2: attributes } = this.#texts;
    const at = place * NUMBERS;
    return {
      id: names.slice(place > 0 ? numbers[at - 3] : 0, numbers[at + 6]),
      metric: metrics[numbers[at + 8]],
      start: Number.isNaN(numbers[at]) ? null : numbers[at],
      tracks,
      attributes: attributes[numbers[at + 9]],
    };
  }
}

const NO_TRACKS: readonly Points[] = [];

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
