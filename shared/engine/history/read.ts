import { DAY, MINUTE, parseDuration } from "../../core/duration.ts";
import { listed } from "../../core/wording.ts";
import { isoTime } from "../../core/zone.ts";
import { hashUnit } from "../../math/random.ts";
import type { Reject } from "../../read/points/rejects.ts";
import { dropIsolatedTimes } from "../../series/isolated-times.ts";
import type { Section } from "../../series/shuffle.ts";
import { numbered } from "../../stores/keys.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import type { Manifest } from "../input/plan.ts";
import { type RejectSummary, setAside } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { type Clock, latestStint, type Stint, tellingStints } from "./front.ts";
import { rewrite } from "./rewrite.ts";
import { readTracks } from "./segments.ts";
import { REWRITTEN, SIGHTED, VIEW } from "./slots.ts";
import type { KeptFile } from "./state.ts";
import { extentOf, filterTrack, hasStretches, type KeptTrack, toSection } from "./tracks.ts";
import { isRising, resolve, Versions } from "./versions.ts";

/** A series counts as reporting if it was in the files of this much wall-clock time, or of this many runs. */
const LATELY = { time: 2 * DAY, runs: 3 };
/** Series that end within this time of one another, and this share of the length, end together. */
const SLACK = { time: 15 * MINUTE, share: 1 / 24 };

export const lengthOf = ({ settings }: Manifest): number => parseDuration(settings.history ?? "");

export const clockOf = (manifest: Manifest): Clock => ({
  now: manifest.startedAt,
  length: lengthOf(manifest),
  slack: Math.min(SLACK.time, SLACK.share * lengthOf(manifest)),
});

/** The span begins after this time. */
export const startOf = (anchor: number, manifest: Manifest): number =>
  Math.max(anchor - lengthOf(manifest), (manifest.since ?? Number.NEGATIVE_INFINITY) - 1);

/** One shard's points in the span, as if their files had just been read. */
export async function readKept(
  state: RunState,
  shard: number,
  manifest: Manifest,
  objects: ObjectStore,
): Promise<{ sections: Section[]; rejectSummary: RejectSummary }> {
  const { history, firstFresh, segments, front, isGuess, expiresUpTo } = await VIEW.get(objects, state);
  const { files } = history;
  const kept = await readTracks(objects, segments, { index: shard, of: state.shards }, manifest);
  if (expiresUpTo !== undefined && isGuess && !manifest.agreed) {
    const rewriting = { files, expiresUpTo, now: manifest.startedAt };
    await REWRITTEN.at(shard).put(objects, state, await rewrite(state, shard, kept, rewriting, objects));
  }

  const { aggregate } = manifest.settings;
  const versions = new Versions(files, aggregate === "sum" || aggregate === "count" || "eachRow" in manifest.roles);
  const [start, end] = [startOf(front.agreed, manifest), front.end];
  const [clock, lately] = [clockOf(manifest), latelySince(files)];
  const isInSpan = (time: number): boolean => time > start && time <= end;
  const [stints, rejects, tracks]: [Stint[], Reject[], KeptTrack[]] = [[], [], []];
  let changed = 0;
  for (const stored of kept) {
    const [track, changes] = resolve(stored, versions, firstFresh);
    const times = isRising(track.points.times) ? track.points.times : track.points.times.toSorted();
    const isReporting = track.stretches.some((one) => Number(versions.holderOf(one)?.file.readAt) >= lately);
    const stint = latestStint(times, isReporting ? hashUnit(track.id) : Number.POSITIVE_INFINITY, clock);
    if (stint) stints.push(stint);
    changed += changes.filter(isInSpan).length;
    rejects.push(...straysOf(track, times, { start, end }, versions, firstFresh));
    const isWhole = isInSpan(times[0]) && isInSpan(times[times.length - 1]);
    const own = isWhole
      ? track
      : filterTrack(track, (time, one) => versions.timeOf(time, one) > start && !(time > end));
    if (hasStretches(own)) tracks.push(own);
  }
  const sighting = { front, isGuess, stints: tellingStints(stints), extent: extentOf(tracks), changed };
  await SIGHTED.at(shard).put(objects, state, sighting);
  const rejectSummary = await setAside(objects, state, `history-${numbered(shard)}`, rejects);
  return { sections: [toSection(tracks)], rejectSummary };
}

function latelySince(files: readonly KeptFile[]): number {
  const times = [...new Set(files.map(({ readAt }) => readAt))].slice(-LATELY.runs);
  return Math.min(...times, Math.max(...times) - LATELY.time);
}

/** The fresh points that lie beyond the span's end, or far before all others. They are kept, but nobody meant them. */
function straysOf(
  { id, points, stretches }: KeptTrack,
  sorted: Float64Array,
  { start, end }: Record<"start" | "end", number>,
  versions: Versions,
  firstFresh: number,
): Reject[] {
  const early = dropIsolatedTimes({ times: sorted, values: sorted }).strays.filter((time) => time <= start);
  if (early.length === 0 && !(sorted[sorted.length - 1] > end)) return [];
  const kinds = [
    ["the time is far ahead of the other points", (time: number): boolean => time > end],
    ["the time is far from the rest of its series", (time: number): boolean => early.includes(time)],
  ] as const;
  let at = 0;
  return stretches.flatMap(({ last, count }) => {
    at += count;
    return (last < firstFresh ? [] : kinds).flatMap(([reason, isStray]) => {
      const times = [...points.times.subarray(at - count, at).filter(isStray)];
      const [file, text] = [versions.files.get(last)?.key, listed(times.map(isoTime), 5)];
      return times.length > 0 ? { file, seriesId: id, reason, text, points: times.length } : [];
    });
  });
}
