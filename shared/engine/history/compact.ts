import { indices, sum } from "../../math/statistics.ts";
import { numbered } from "../../stores/keys.ts";
import { mapReads } from "../../stores/reads.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import { openSegment, type Placing, SegmentWriter, viewOf } from "./segments.ts";
import { filesOf, livePoints, type Segment } from "./state.ts";
import { joinTracks } from "./tracks.ts";

/** Segments grow to this share of the history, so that little lingers after it has expired; and to no more points. */
const FULL = { share: 1 / 8, points: 4e6 };
/** Small segments are merged once there are this many. */
const SMALL_SEGMENTS = 8;
/** The most points that one run rewrites. The rest wait for the next. */
const POINTS_A_RUN = 64e6;

export interface Compacting extends Placing {
  readonly after: number;
  readonly partitions: number;
  /** Of the keys of the new segments. */
  readonly prefix: string;
}

/** Merges small segments, and rewrites those that are mostly dead, so that a run's reads do not grow with the job's age. */
export async function compact(
  segments: readonly Segment[],
  objects: ObjectStore,
  options: Compacting,
): Promise<Segment[]> {
  const groups = chooseGroups(segments, options.after);
  const merged: Segment[] = [];
  for (const [i, group] of groups.entries())
    merged.push(await merge(group, objects, options.prefix + numbered(i), options));
  const gone = new Set(groups.flat());
  return inTimeOrder([...segments.filter((segment) => !gone.has(segment)), ...merged]);
}

/** Points that arrive in order need no sorting. */
export function inTimeOrder(segments: readonly Segment[]): Segment[] {
  const starts = new Map(
    segments.map((segment) => [
      segment,
      filesOf([segment]).reduce((least, { oldest }) => Math.min(least, oldest), Number.MAX_VALUE),
    ]),
  );
  return segments.toSorted((a, b) => (starts.get(a) ?? 0) - (starts.get(b) ?? 0));
}

function chooseGroups(segments: readonly Segment[], after: number): Segment[][] {
  const live = (segment: Segment): number => livePoints(segment, after);
  const full = Math.min(FULL.points, FULL.share * sum(segments.map(live)));
  const isWasteful = (segment: Segment): boolean => live(segment) < segment.points / 2;
  const small = new Set(segments.filter((segment) => live(segment) <= full));
  const groups: Segment[][] = [];
  let [room, work] = [0, 0];
  for (const segment of segments) {
    const isMergeable = small.size >= SMALL_SEGMENTS && small.has(segment);
    if (!isMergeable && !isWasteful(segment)) continue;
    if (work >= POINTS_A_RUN) break;
    work += segment.points;
    if (room < 0 || groups.length === 0 || !isMergeable) {
      groups.push([]);
      room = full;
    }
    groups[groups.length - 1].push(segment);
    room -= live(segment);
  }
  return groups.filter((group) => group.length > 1 || isWasteful(group[0]));
}

async function merge(
  group: readonly Segment[],
  objects: ObjectStore,
  key: string,
  options: Compacting,
): Promise<Segment> {
  const { after, partitions } = options;
  const files = filesOf(group);
  let next = 0;
  const numbers = group.map((segment) => segment.files.map((file) => (file ? next++ : -1)));
  const readers = await mapReads(group, (segment) =>
    openSegment(objects, viewOf(segment, after), { index: 0, of: 1 }, options),
  );
  const writer = new SegmentWriter(files.length);
  for (const index of indices(partitions)) {
    const tracks = readers.flatMap((read, i) =>
      read({ index, of: partitions }).map((track) => ({
        ...track,
        files: track.files.map((file) => numbers[i][file]),
      })),
    );
    writer.add(joinTracks(tracks));
  }
  const { pointsByFile, ...segment } = await writer.write(objects, key);
  return { ...segment, after, files: files.map((file, i) => ({ ...file, points: pointsByFile[i] })) };
}
