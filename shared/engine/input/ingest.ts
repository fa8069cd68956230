import { NO_WORKSPACE } from "../../core/workspace.ts";
import { sum } from "../../math/statistics.ts";
import { type Findings, judgeFindings, splitReader } from "../../read/split-reader.ts";
import { POINTS_PER_RECORD } from "../../read/splits.ts";
import { HeldPoints } from "../../series/held-points.ts";
import { joinSections } from "../../series/join-sections.ts";
import { partition, type Section } from "../../series/shuffle.ts";
import { type CompactTrackSet, compactTracks, unpackTracks } from "../../series/track-set.ts";
import { numbered } from "../../stores/keys.ts";
import { mapReads } from "../../stores/reads.ts";
import type { ByteRange, Stores } from "../../stores/stores.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../reject-summary.ts";
import { Slot } from "../scratch.ts";
import type { RunState } from "../stage.ts";
import { MANIFEST, readSplit, type ShardWork } from "./plan.ts";

interface SpilledSection extends Omit<Section, "tracks"> {
  readonly tracks: CompactTrackSet;
}

interface SpilledRange extends ByteRange {
  /** The times and values that the section holds. */
  readonly numbers: number;
}

interface Ingested {
  /** For each spill, where each shard's section lies in it. */
  readonly spills: readonly (readonly SpilledRange[])[];
  readonly rejectSummary: RejectSummary;
  readonly findings: Findings;
}

const INGESTED = new Slot<Ingested>("ingested");
/** One object holds a section for every shard, so the number of objects does not grow with the shards. */
const SPILL = new Slot<SpilledSection>("spill");

const REJECTS_PER_SPILL = 100_000;
/** A point takes up to two numbers, so this is a shard of three times the points that were planned. */
const OVERSIZED_NUMBERS_A_POINT = 6;

/** Parses one split, and writes its points partitioned by series. */
export async function ingest(state: RunState, split: number, stores: Stores): Promise<void> {
  const { objects, inputs, workspace = NO_WORKSPACE } = stores;
  const manifest = await MANIFEST.get(objects, state);
  const { settings, roles, since, shardPoints } = manifest;
  const spills: SpilledRange[][] = [];
  const rejectSummaries: Partial<RejectSummary>[] = [];
  const pieces = await readSplit(objects, state, manifest, split);
  const { mark } = workspace;
  let held = new HeldPoints(workspace);

  async function spill(): Promise<void> {
    const name = `ingest-${numbered(split)}-${numbered(spills.length)}`;
    rejectSummaries.push(await setAside(objects, state, name, held.rejects));
    const sections = partition(held, state.shards, manifest).map(
      (section): SpilledSection => ({ ...section, tracks: compactTracks(section.tracks, workspace) }),
    );
    held = new HeldPoints(workspace);
    const ranges = await SPILL.at(split).at(spills.length).putMany(objects, state, sections);
    spills.push(sections.map(({ tracks }, i) => ({ ...ranges[i], numbers: tracks.times.length + sum(tracks.counts) })));
    workspace.rewind(mark);
  }

  const reader = splitReader(inputs, { roles, settings, since, catalog: () => held.catalog });
  const pointsACell = roles.layout === "table" ? POINTS_PER_RECORD : 1;
  for (const piece of pieces) {
    for await (const points of reader.read(piece)) {
      held.add(points);
      if (points.filtered > 0) rejectSummaries.push({ filtered: points.filtered });
      if (held.cells * pointsACell >= Math.max(shardPoints, 1e6) || held.rejects.length >= REJECTS_PER_SPILL)
        await spill();
    }
  }
  await spill();
  await INGESTED.at(split).put(objects, state, {
    spills,
    rejectSummary: mergeRejectSummaries(rejectSummaries),
    findings: reader.findings(),
  });
}

type ShardPoints = { sections: Section[]; rejectSummary: Partial<RejectSummary> };

/** One shard's sections. What reading has to report goes with shard 0, so that it counts once. */
export async function readSpills({ state, shard, manifest, stores }: ShardWork): Promise<ShardPoints> {
  const { objects, workspace } = stores;
  const ingested = await INGESTED.all(objects, state, state.splits);
  const findings = ingested.map((split) => split.findings);
  const warnings = judgeFindings(findings, manifest.settings);
  const rejectSummary = mergeRejectSummaries([...ingested.map(({ rejectSummary }) => rejectSummary), { warnings }]);
  const places = ingested.flatMap(({ spills }, split) =>
    spills.map((ranges, spill) => ({ slot: SPILL.at(split).at(spill), range: ranges[shard] })),
  );
  const readers = places.map(({ slot, range }) => async (): Promise<Section> => {
    const section = await slot.get(objects, state, range);
    return { ...section, tracks: unpackTracks(section.tracks, workspace) };
  });
  const isOversized = sum(places.map(({ range }) => range.numbers)) > OVERSIZED_NUMBERS_A_POINT * manifest.shardPoints;
  if (isOversized) workspace?.close();
  const sections = await (isOversized ? joinSections(readers) : mapReads(readers, (read) => read()));
  return { sections, rejectSummary: shard === 0 ? rejectSummary : {} };
}
