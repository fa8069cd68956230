import { InputError } from "../../core/errors.ts";
import { sum } from "../../math/statistics.ts";
import type { Reject } from "../../read/points/rejects.ts";
import { SplitReader } from "../../read/split-reader.ts";
import type { Piece } from "../../read/splits.ts";
import { HeldPoints } from "../../series/held-points.ts";
import { partition } from "../../series/shuffle.ts";
import { numbered } from "../../stores/keys.ts";
import type { Inputs, Stores } from "../../stores/stores.ts";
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

interface Parsed {
  readonly tracks: readonly KeptTrack[];
  readonly rejects: readonly Reject[];
}

/** Parses one split into segments, many small files to one. They count only once `keep` has found their files sound. */
export async function parse(state: RunState, split: number, { objects, inputs }: Stores): Promise<void> {
  const [manifest, { reading, files }] = await Promise.all([
    MANIFEST.get(objects, state),
    HISTORY_PLAN.get(objects, state),
  ]);
  const [pieces, segments, held]: [ParsedPiece[], Segment[], Parsed[]] = [[], [], []];
  let [weight, flushes] = [0, 0];

  async function flush(): Promise<void> {
    const [name, all] = [`${numbered(split)}-${numbered(flushes++)}`, held.splice(0)];
    const [tracks, rejects] = [joinTracks(all.flatMap((part) => part.tracks)), all.flatMap((part) => part.rejects)];
    weight = 0;
    await setAside(objects, state, `ingest-${name}`, rejects);
    if (tracks.length > 0)
      segments.push(await writeSegment(objects, `${writtenBy(state)}read-${name}`, tracks, state.shards, manifest));
  }

  async function hold(parsed: Parsed): Promise<void> {
    held.push(parsed);
    weight += sum(parsed.tracks.map(weightOf)) + (parsed.rejects.length * HELD.points) / HELD.rejects;
    if (weight >= Math.max(HELD.points, manifest.shardPoints)) await flush();
  }

  const asFirstRead = { ...manifest, settings: { ...manifest.settings, ...reading } };
  const ids = new Map(files.map(({ key, id }) => [key, id]));
  for (const piece of await readSplit(objects, state, manifest, split))
    pieces.push(await parsePiece(piece, inputs, asFirstRead, ids.get(piece.file.key) as number, hold));
  await flush();
  await PARSED.at(split).put(objects, state, { pieces, segments });
}

async function parsePiece(
  piece: Piece,
  inputs: Inputs,
  manifest: Manifest,
  id: number,
  hold: (parsed: Parsed) => Promise<void>,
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
    await hold({ tracks, rejects });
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
