// A history of format 2 becomes today's when it is loaded. Its segments stay as they are until they are next rewritten.

import { type History, joinExtents, type KeptFile, type Segment } from "./state.ts";
import { filterTrack, type KeptTrack } from "./tracks.ts";

export interface Format2 extends Pick<History, "reading" | "survey" | "length" | "trieNodes" | "intake"> {
  readonly newest: number;
  readonly segments: readonly {
    readonly key: string;
    readonly ends: readonly number[];
    readonly points: number;
    readonly after: number;
    /** Null where the points no longer count. `points` is about how many of the file's are in this segment. */
    readonly files: readonly (Pick<KeptFile, "key" | "digest" | "oldest" | "newest" | "points"> | null)[];
  }[];
}

const UNKNOWN = { version: "", isOld: false, repeatsUpTo: Number.NEGATIVE_INFINITY };

/** Nothing says when a file was read, so it takes the run that wrote its segment, and the time of the migration. */
export function fromFormat2({ reading, survey, length, trieNodes, intake, ...old }: Format2, key: string): History {
  const files = new Map<string, KeptFile>();
  const segments = old.segments.map(({ key, ends, points, after, files: own }): Segment => {
    const format2 = own.map((file) => {
      if (!file) return { id: -1, newest: Number.NEGATIVE_INFINITY };
      const name = JSON.stringify([file.key, file.digest]);
      const known = files.get(name) ?? {
        ...joinExtents([]),
        id: files.size,
        runId: key.split("/")[2],
        readAt: Date.now(),
      };
      files.set(name, { ...known, ...joinExtents([known, file]), key: file.key, digest: file.digest, ...UNKNOWN });
      return { id: known.id, newest: file.newest };
    });
    const { oldest, newest } = joinExtents(own.filter((file) => file !== null));
    const extent = { oldest: Math.max(oldest, after), newest, points };
    return { key, partitions: ends.length, ends, ...extent, files: format2.map(({ id }) => id), format2 };
  });
  const collection = { reading, survey, files: [...files.values()], segments, anchor: old.newest };
  const added = { nextFile: files.size, firstFresh: files.size, revision: key, former: [] };
  return { ...collection, length, trieNodes, intake, ...added };
}

/** A track of such a segment, with only the points that counted, and with the files' ids. */
export function trackFromFormat2(track: KeptTrack, files: NonNullable<Segment["format2"]>): KeptTrack {
  const counting = filterTrack(track, (time, { last }) => files[last].id >= 0 && !(time > files[last].newest));
  const stretches = counting.stretches.map((old) => ({ ...old, first: files[old.last].id, last: files[old.last].id }));
  return { ...counting, stretches };
}
