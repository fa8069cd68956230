// Which of the kept points count. Reading a file removes none: where files disagree about an instant, both values are
// stored, and the later file's is the one that a run sees.

import { ascending, groups } from "d3-array";
import { indices } from "../../math/statistics.ts";
import { type KeptFile, stands } from "./state.ts";
import { filterTrack, type KeptTrack, type Stretch } from "./tracks.ts";

/** A file that counts. At one instant, of the files of one source, only that of the highest rank does. */
interface Ranked {
  readonly file: KeptFile;
  readonly rank: number;
  readonly source: string;
}

const outranks = (a: Ranked, b: Ranked): boolean => (a.rank - b.rank || a.file.id - b.file.id) > 0;

/** A number or a date that rotating a log adds to its name, before or after the extension. */
const ROTATED = /[._-]\d[\d_-]*(?=(\.[a-z]+)?$)/i;

/** Gives the file that one was rotated from: it begins at the same instant, under the name without that addition. */
function rotations(files: readonly KeptFile[]): (file: KeptFile) => string | undefined {
  const starts = new Set(files.map(({ key, oldest }) => `${oldest} ${key}`));
  const lastStart = new Map(files.map(({ key, oldest }) => [key, oldest]));
  return ({ key, oldest }) => {
    const name = key.replace(/\.gz$/i, "");
    const log = name.replace(ROTATED, "");
    // sales-2.csv may as well be a second part of sales.csv, unless that has begun anew.
    const hasMoved = name.startsWith(log) || Number(lastStart.get(log)) > oldest;
    return hasMoved && starts.has(`${oldest} ${log}`) ? log : undefined;
  };
}

export class Versions {
  readonly files = new Map<number, KeptFile>();
  /** By id, the id of the version before it. */
  readonly previous = new Map<number, number | undefined>();
  readonly #ranked = new Map<number, Ranked>();

  /** All samples are of one source. Events add up, so there each file is a source, with its versions, copies and rotations. */
  constructor(files: readonly KeptFile[], areEvents: boolean) {
    const [newestId, logOf] = [new Map<string, number>(), rotations(areEvents ? files : [])];
    const [byKey, byDigest] = [new Map<string, Ranked>(), new Map<string, Ranked>()];
    for (const file of files) {
      const { id, key, digest } = file;
      this.files.set(id, file);
      this.previous.set(id, newestId.get(key));
      newestId.set(key, id);
      if (!stands(file)) continue;
      const twin = byDigest.get(digest);
      // A file that was only touched, moved or sent twice must not undo the corrections that came after it.
      const like = byKey.get(key) ?? twin;
      const rank = like?.file.digest === digest ? like.rank : id - (file.isOld ? 2 ** 32 : 0);
      const ranked = { file, rank, source: areEvents ? (twin?.source ?? logOf(file) ?? key) : "" };
      for (const [map, name] of [[byKey, key] as const, [byDigest, digest] as const]) map.set(name, ranked);
      this.#ranked.set(id, ranked);
    }
  }

  /** The track without the points that no file holds. */
  held(track: KeptTrack): KeptTrack {
    const isHeld = (stretch: Stretch): boolean => this.holderOf(stretch) !== undefined;
    return track.stretches.every(isHeld) ? track : filterTrack(track, (_, stretch) => isHeld(stretch));
  }

  /** A point's time; for a stretch without points, that of its file's last. */
  timeOf(time: number, { last }: Stretch): number {
    return Number.isNaN(time) ? Number(this.files.get(last)?.newest) : time;
  }

  /** The last of the files that had a stretch's points and still count. */
  holderOf({ first, last }: Stretch): Ranked | undefined {
    for (let id: number | undefined = last; id !== undefined && id >= first; id = this.previous.get(id)) {
      const ranked = this.#ranked.get(id);
      if (ranked) return ranked;
    }
    return undefined;
  }
}

export function isRising(times: Float64Array): boolean {
  for (let i = 1; i < times.length; i++) if (times[i] <= times[i - 1]) return false;
  return true;
}

/** For each point, the place of its stretch. */
function ownersOf({ points, stretches }: KeptTrack): Int32Array {
  const owners = new Int32Array(points.times.length);
  for (let i = 0, at = 0; i < stretches.length; at += stretches[i++].count) owners.fill(i, at, at + stretches[i].count);
  return owners;
}

/** Each run of two or more neighbours in `order` that are alike. */
function* runsIn(order: readonly number[], areAlike: (a: number, b: number) => boolean): Iterable<number[]> {
  for (let from = 0, to = 1; from < order.length; from = to++) {
    while (to < order.length && areAlike(order[from], order[to])) to++;
    if (to - from > 1) yield order.slice(from, to);
  }
}

/** The track as a run sees it, and the instants at which a file from `firstFresh` on has changed an earlier one's value. */
export function resolve(kept: KeptTrack, versions: Versions, firstFresh: number): [KeptTrack, number[]] {
  const track = versions.held(kept);
  const { times, values } = track.points;
  const changes: number[] = [];
  if (isRising(times)) return [track, changes];

  const owners = ownersOf(track);
  const holders = track.stretches.map((stretch) => versions.holderOf(stretch) as Ranked);
  const holderAt = (point: number): Ranked => holders[owners[point]];
  const best = (points: readonly number[]): Ranked => points.map(holderAt).reduce((a, b) => (outranks(b, a) ? b : a));
  const isBeaten = new Uint8Array(times.length);
  const sourceAt = (point: number): string => holderAt(point).source;
  const order = indices(times.length).sort((a, b) => times[a] - times[b] || ascending(sourceAt(a), sourceAt(b)));
  for (const rivals of runsIn(order, (a, b) => times[a] === times[b] && sourceAt(a) === sourceAt(b))) {
    const winner = best(rivals);
    const [won, lost] = [true, false].map((wins) => rivals.filter((point) => (holderAt(point) === winner) === wins));
    for (const point of lost) isBeaten[point] = 1;
    if (lost.length === 0 || won.every((point) => track.stretches[owners[point]].first < firstFresh)) continue;
    const [second, now] = [best(lost), new Set(won.map((point) => values[point]))];
    if (lost.some((point) => holderAt(point) === second && !now.has(values[point]))) changes.push(times[won[0]]);
  }
  let point = 0;
  return [filterTrack(track, (time) => Number.isNaN(time) || !isBeaten[point++]), changes];
}

/**
 * The track with each point stored once for all the successive versions of a file that have it. Without this, a file that
 * grows, or an export of "the last day", would be kept as often as it is read.
 */
export function fold(track: KeptTrack, versions: Versions): KeptTrack {
  const { stretches, points } = track;
  const { times, values } = points;
  if (times.length === 0) return { ...track, stretches: stretches.slice(-1) };
  if (isRising(times)) return { ...track, stretches: stretches.filter(({ count }) => count > 0) };

  const owners = ownersOf(track);
  const firsts = Int32Array.from(owners, (owner) => stretches[owner].first);
  const order = indices(times.length).sort(
    (a, b) => times[a] - times[b] || values[a] - values[b] || firsts[a] - firsts[b],
  );
  for (const twins of runsIn(order, (a, b) => times[a] === times[b] && values[a] === values[b])) {
    const byLast = new Map<number | undefined, number[]>();
    for (const point of twins) {
      const earlier = byLast.get(versions.previous.get(firsts[point]))?.pop();
      if (earlier !== undefined) [firsts[point], owners[earlier]] = [firsts[earlier], -1];
      const { last } = stretches[owners[point]];
      if (!byLast.get(last)?.push(point)) byLast.set(last, [point]);
    }
  }

  // In the order of their first points, so that a track without corrections comes out sorted.
  const left = order.filter((point) => owners[point] >= 0);
  const parts = groups(left, (point) => firsts[point] * stretches.length + owners[point]).map(([, part]) => part);
  const kept = parts.flat();
  return {
    ...track,
    points: { times: Float64Array.from(kept, (i) => times[i]), values: Float64Array.from(kept, (i) => values[i]) },
    stretches: parts.map((part) => ({ ...stretches[owners[part[0]]], first: firsts[part[0]], count: part.length })),
  };
}
