import { InputError } from "../../core/errors.ts";
import { sum } from "../../math/statistics.ts";
import type { Reject } from "../../read/points/rejects.ts";
import { SplitReader } from "../../read/split-reader.ts";
import type { Piece } from "../../read/splits.ts";
import { HeldPoints } from "../../series/held-points.ts";
import { partition } from "../../series/shuffle.ts";
import { numbered } from "../../stores/keys.ts";
import type { Inputs, ObjectStore, Stores } from "../../stores/stores.ts";
import { MANIFEST, type Manifest, readSplit } from "../input/plan.ts";
import { mergeRejectSummaries, setAside, summarizeRejects } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { addDigests, digestOf, NO_POINTS } from "./digest.ts";
import { inputsFor } from "./fetch.ts";
import { writeSegment } from "./segments.ts";
import { HISTORY_PLAN, PARSED, type ParsedPiece } from "./slots.ts";
import { addExtents, NO_EXTENT, type Segment, writtenBy } from "./state.ts";
import { extentOf, fromSection, joinTracks, type KeptTrack, weightOf } from "./tracks.ts";

/** Past either of these, what is held is written out. */
const HELD = { points: 2e6, rejects: 100_000 };

/** Parses one split into segments. They count only once `keep` has found their files sound. */
export async function parse(state: RunState, split: number, { objects, inputs }: Stores): Promise<void> {
  const [manifest, { reading, files }] = await Promise.all([
    MANIFEST.get(objects, state),
    HISTORY_PLAN.get(objects, state),
  ]);
  const output = new SplitOutput(objects, state, split, manifest);
  const pieces: ParsedPiece[] = [];
  const asFirstRead = { ...manifest, settings: { ...manifest.settings, ...reading } };
  const ids = new Map(files.map(({ key, id }) => [key, id]));
  for (const piece of await readSplit(objects, state, manifest, split))
    pieces.push(await parsePiece(piece, inputs, asFirstRead, ids.get(piece.file.key) as number, output));
  await PARSED.at(split).put(objects, state, { pieces, segments: await output.finish() });
}

async function parsePiece(
  piece: Piece,
  inputs: Inputs,
  manifest: Manifest,
  id: number,
  output: SplitOutput,
): Promise<ParsedPiece> {
  const { roles, settings } = manifest;
  const { key } = piece.file;
  let extent = NO_EXTENT;
  let held = new HeldPoints();
  let digest = NO_POINTS;
  let rejectSummary = mergeRejectSummaries([]);

  async function handOver(): Promise<void> {
    const [{ rejects }, [section]] = [held, partition(held, 1, manifest)];
    held = new HeldPoints();
    const tracks = fromSection(section, id);
    extent = addExtents(extent, extentOf(tracks));
    digest = addDigests(digest, digestOf(tracks));
    rejectSummary = mergeRejectSummaries([rejectSummary, summarizeRejects(rejects)]);
    await output.add(tracks, rejects);
  }

  let wasFetched = true;
  const reader = new SplitReader(
    inputsFor(piece, inputs, () => {
      wasFetched = false;
    }),
    { roles, settings, catalog: () => held.catalog },
  );
  let failure: ParsedPiece["failure"];
  try {
    for await (const points of reader.read(piece)) {
      held.add(points);
      if (points.filtered > 0) rejectSummary = mergeRejectSummaries([rejectSummary, { filtered: points.filtered }]);
      if (held.cells >= HELD.points || held.rejects.length >= HELD.rejects) await handOver();
    }
    await handOver();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    failure = { message: error.message, wasFetched };
  }
  return { key, digest, extent, findings: reader.findings(), rejectSummary, failure };
}

/** Gathers the points and rejects of a split's files, so that many small files make one segment. */
class SplitOutput {
  readonly #objects: ObjectStore;
  readonly #state: RunState;
  readonly #split: number;
  readonly #manifest: Manifest;
  readonly #segments: Segment[] = [];
  #flushes = 0;
  #tracks: KeptTrack[][] = [];
  #rejects: (readonly Reject[])[] = [];
  #weight = 0;

  constructor(objects: ObjectStore, state: RunState, split: number, manifest: Manifest) {
    this.#objects = objects;
    this.#state = state;
    this.#split = split;
    this.#manifest = manifest;
  }

  async add(tracks: KeptTrack[], rejects: readonly Reject[]): Promise<void> {
    this.#tracks.push(tracks);
    this.#rejects.push(rejects);
    this.#weight += sum(tracks.map(weightOf)) + (rejects.length * HELD.points) / HELD.rejects;
    if (this.#weight >= Math.max(HELD.points, this.#manifest.shardPoints)) await this.#flush();
  }

  async finish(): Promise<Segment[]> {
    await this.#flush();
    return this.#segments;
  }

  async #flush(): Promise<void> {
    const name = `${numbered(this.#split)}-${numbered(this.#flushes++)}`;
    await setAside(this.#objects, this.#state, `ingest-${name}`, this.#rejects.flat());
    const tracks = joinTracks(this.#tracks.flat());
    [this.#tracks, this.#rejects, this.#weight] = [[], [], 0];
    const key = `${writtenBy(this.#state)}read-${name}`;
    if (tracks.length > 0)
      this.#segments.push(await writeSegment(this.#objects, key, tracks, this.#state.shards, this.#manifest));
  }
}
