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
import { addDigests, digestOf, NO_POINTS } from "./copies.ts";
import { inputsFor } from "./fetch.ts";
import { partitioned, SegmentWriter } from "./segments.ts";
import { HISTORY_PLAN, PARSED, type ParsedPiece, type ParsedSplit } from "./slots.ts";
import { PeriodCounter } from "./span.ts";
import { writtenBy } from "./state.ts";
import { fromSection, joinTracks, type KeptTrack, weightOf } from "./tracks.ts";

/** Past either of these, what is held is written out. */
const HELD = { points: 2e6, rejects: 100_000 };

/** Parses one split into segments. They count only once `keep` has found their files sound. */
export async function parse(state: RunState, split: number, { objects, inputs }: Stores): Promise<void> {
  const [manifest, { reading, length }] = await Promise.all([
    MANIFEST.get(objects, state),
    HISTORY_PLAN.get(objects, state),
  ]);
  const output = new SplitOutput(objects, state, split, manifest);
  const pieces: ParsedPiece[] = [];
  const asFirstRead = { ...manifest, settings: { ...manifest.settings, ...reading } };
  for (const piece of await readSplit(objects, state, manifest, split))
    pieces.push(await parsePiece(piece, inputs, asFirstRead, length, output));
  await PARSED.at(split).put(objects, state, { pieces, segments: await output.finish() });
}

async function parsePiece(
  piece: Piece,
  inputs: Inputs,
  manifest: Manifest,
  length: number,
  output: SplitOutput,
): Promise<ParsedPiece> {
  const { roles, settings, startedAt } = manifest;
  const { key } = piece.file;
  const counter = new PeriodCounter(startedAt, length);
  let held = new HeldPoints();
  let digest = NO_POINTS;
  let rejectSummary = mergeRejectSummaries([]);

  async function handOver(): Promise<void> {
    const [{ rejects }, [section]] = [held, partition(held, 1, manifest)];
    held = new HeldPoints();
    const tracks = fromSection(section, output.numberOf(key));
    for (const { points } of tracks) counter.add(points.times);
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
  return { key, digest, periods: counter.periods(), findings: reader.findings(), rejectSummary, failure };
}

/** Gathers the points and rejects of a split's files, so that many small files make one segment. */
class SplitOutput {
  readonly #objects: ObjectStore;
  readonly #state: RunState;
  readonly #split: number;
  readonly #manifest: Manifest;
  readonly #segments: ParsedSplit["segments"][number][] = [];
  #flushes = 0;
  #keys: string[] = [];
  #tracks: KeptTrack[][] = [];
  #rejects: (readonly Reject[])[] = [];
  #weight = 0;

  constructor(objects: ObjectStore, state: RunState, split: number, manifest: Manifest) {
    this.#objects = objects;
    this.#state = state;
    this.#split = split;
    this.#manifest = manifest;
  }

  /** The number of the file being read, in the segment that the next `add` goes to. */
  numberOf(key: string): number {
    if (this.#keys.at(-1) !== key) this.#keys.push(key);
    return this.#keys.length - 1;
  }

  async add(tracks: KeptTrack[], rejects: readonly Reject[]): Promise<void> {
    this.#tracks.push(tracks);
    this.#rejects.push(rejects);
    this.#weight += sum(tracks.map(weightOf)) + (rejects.length * HELD.points) / HELD.rejects;
    if (this.#weight >= HELD.points) await this.#flush();
  }

  async finish(): Promise<ParsedSplit["segments"]> {
    await this.#flush();
    return this.#segments;
  }

  async #flush(): Promise<void> {
    const name = `${numbered(this.#split)}-${numbered(this.#flushes++)}`;
    await setAside(this.#objects, this.#state, `ingest-${name}`, this.#rejects.flat());
    const [keys, tracks] = [this.#keys, this.#tracks.flat()];
    [this.#keys, this.#tracks, this.#rejects, this.#weight] = [[], [], [], 0];
    if (tracks.length === 0) return;
    const writer = new SegmentWriter(keys.length);
    for (const some of partitioned(joinTracks(tracks), this.#state.shards, this.#manifest)) writer.add(some);
    this.#segments.push({ ...(await writer.write(this.#objects, `${writtenBy(this.#state)}read-${name}`)), keys });
  }
}
