// A run reads all the points of its span in any case. So now and then each shard writes its own back as one object, which
// keeps a run's requests in proportion to its shards, and moves the expired ones out of the way.

import { groups } from "d3-array";
import type { RunRef } from "../../core/names.ts";
import { sum } from "../../math/statistics.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import { writePartition } from "./segments.ts";
import { GRACE, type History, joinExtents, type KeptFile, type Segment, stands, writtenBy } from "./state.ts";
import { filterTrack, hasStretches, type KeptTrack } from "./tracks.ts";
import { fold, Versions } from "./versions.ts";

/** A rewrite is due with more segments than this, or once this share of the length has expired. */
const DUE = { segments: 8, expired: 1 / 8 };

const folderOf = (run: RunRef, kind: "kept" | "expired"): string => `${writtenBy(run)}${kind}/`;

/** Those that a run reads for a span that begins after `start`. */
export const segmentsFor = ({ segments }: Pick<History, "segments">, start: number): Segment[] =>
  segments.filter(({ expiredAt, newest }) => expiredAt === undefined || newest > start);

/** If the segments are due to be rewritten, the time up to which their points are then put apart as expired. */
export function rewriteDue(run: RunRef, segments: Segment[], { anchor, length }: History): number | undefined {
  const start = anchor - length;
  // A run that is repeated must not overwrite what it reads.
  if (segments.some(({ key }) => key === folderOf(run, "kept") || key === folderOf(run, "expired"))) return undefined;
  if (segments.some(({ oldest, expiredAt }) => expiredAt !== undefined || oldest < start - DUE.expired * length))
    return start;
  const points = segments.map((segment) => segment.points);
  // Large files may each repeat most of the last.
  const isDoubled = segments.length > 2 && sum(points) > 2 * points.reduce((a, b) => Math.max(a, b));
  return segments.length > DUE.segments || isDoubled ? Number.NEGATIVE_INFINITY : undefined;
}

/** Writes one shard's tracks anew, with the points up to `expiresUpTo` apart. `now` is by the wall clock. */
export async function rewrite(
  run: RunRef,
  shard: number,
  tracks: readonly KeptTrack[],
  { files, expiresUpTo, now }: { files: readonly KeptFile[]; expiresUpTo: number; now: number },
  objects: ObjectStore,
): Promise<Segment[]> {
  const inGrace = (file: KeptFile): KeptFile =>
    Number(file.withdrawnAt) < now - GRACE ? file : { ...file, withdrawnAt: undefined };
  const versions = new Versions(files.map(inGrace), false);
  const folded = tracks.map((track) => fold(versions.held(track), versions));
  const write = (kind: "kept" | "expired", passes?: Parameters<typeof filterTrack>[1]): Promise<Segment> => {
    const some = passes ? folded.map((track) => filterTrack(track, passes)) : folded;
    return writePartition(objects, folderOf(run, kind), shard, some.filter(hasStretches));
  };
  if (expiresUpTo === Number.NEGATIVE_INFINITY) return [await write("kept")];
  const isRepeat = (time: number, first: number): boolean => time <= Number(versions.files.get(first)?.repeatsUpTo);
  const kept = await write("kept", (time, stretch) => versions.timeOf(time, stretch) > expiresUpTo);
  const expired = await write("expired", (time, { first }) => time <= expiresUpTo && !isRepeat(time, first));
  return [kept, { ...expired, expiredAt: now }];
}

/** The segments that all shards' rewrites make. */
export function rewrittenSegments(shards: readonly Segment[][]): Segment[] {
  return groups(shards.flat(), ({ key }) => key).flatMap(([, parts]) => {
    const files = [...new Set(parts.flatMap((part) => part.files))];
    return files.length > 0 ? { ...parts[0], partitions: parts.length, ...joinExtents(parts), files } : [];
  });
}

/** The one place where points are deleted: those that expired, or were read another way, before `deletesBefore`. */
export function withoutDeleted(history: History, deletesBefore: number): History {
  const start = history.anchor - history.length;
  const segments = history.segments.filter(
    ({ expiredAt, newest }) => !(Number(expiredAt) < deletesBefore) || newest > start,
  );
  const named = new Set(segments.flatMap((segment) => segment.files));
  const lastOf = new Map(history.files.map((file) => [file.key, file]));
  // A file that no point names may still share those of its other versions, or have to stay withdrawn.
  const isNeeded = (file: KeptFile): boolean =>
    named.has(file.id) || !stands(file) || (file.newest > start && lastOf.get(file.key)?.digest !== file.digest);
  const former = history.former.filter(({ replacedAt }) => replacedAt >= deletesBefore);
  return { ...history, segments, files: history.files.filter(isNeeded), former };
}
