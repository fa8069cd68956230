// When in the calendar a cluster's chunks occur, if they keep to part of it.

import { joined } from "../../../../analysis/words/draft.ts";
import { TRUTH } from "../../../../analysis/words/parameters.ts";
import { nameDay, type Placed, WEEKDAYS } from "../../../../analysis/words/timeline.ts";
import { DAY, HOUR, MONTH, parseDuration } from "../../../../core/duration.ts";
import { MONTHS } from "../../../../core/months.ts";
import { weekdayOf, Zone } from "../../../../core/zone.ts";
import { indices, sum } from "../../../../math/statistics.ts";
import type { ClusterSummary } from "../summary.ts";

/** A part of the calendar, and the share of the cluster that lies in it. */
interface Part {
  readonly words: string;
  readonly tag: string;
  readonly share: number;
}

const LEAST_CHUNKS = 4;
/** A part of the calendar is named if it has this share of the cluster, and is at most this share of all chunks. */
const PART = { ofCluster: TRUTH.most, ofAll: 0.7 };
/** Weekdays are most of any calendar, so they must have nearly all of the cluster. */
const WEEKDAYS_ONLY = { ofCluster: 0.95, ofAll: 0.8 };

interface Occurrence {
  /** Such as "mostly June to August, on weekdays". */
  readonly clause: string;
  /** The same for a name, shortest first: "Jun–Aug", "Jun–Aug weekdays". */
  readonly tags: readonly string[];
}

export function occurrenceOf(own: ClusterSummary, all: readonly ClusterSummary[], placed: Placed): Occurrence {
  const { chunk, timezone } = placed.settings;
  if (chunk === undefined || !placed.dated || own.size < LEAST_CHUNKS) return { clause: "", tags: [] };
  const [period, zone] = [parseDuration(chunk), Zone.named(timezone)];
  const sharesBy = (slots: number, slotOf: (wall: number) => number): number[][] =>
    [[own], all].map((clusters) => {
      const counts = indices(slots).fill(0);
      for (const { starts } of clusters)
        for (const [start, count] of starts) counts[slotOf(zone.toWall(start))] += count;
      return counts.map((count) => count / sum(counts));
    });

  const [start, count] = own.starts.reduce((most, one) => (one[1] > most[1] ? one : most));
  const atStart = sum(all.map(({ starts }) => starts.find(([other]) => other === start)?.[1] ?? 0));
  const isRareDay = atStart <= PART.ofAll * sum(all.map(({ size }) => size));
  if (period === DAY && count >= PART.ofCluster * own.size && isRareDay) {
    const day = nameDay(zone.toWall(start));
    return { clause: `${count < own.size ? "mostly" : "only"} on ${day}`, tags: [day] };
  }

  const found: Part[] = [];
  const months = period <= MONTH && seasonOf(sharesBy(12, (wall) => new Date(wall).getUTCMonth()));
  if (months) found.push(months);
  if (period <= DAY) {
    const shares = sharesBy(7, weekdayOf);
    const [days, [ours, theirs]] = [shortestRun(shares), shares.map((share) => sum(share.slice(0, 5)))];
    const weekends = 1 - ours >= PART.ofCluster && 1 - theirs <= PART.ofAll;
    if (days && days.first === days.last)
      found.push({ ...days, words: `on ${WEEKDAYS[days.first]}s`, tag: `${WEEKDAYS[days.first]}s` });
    else if (weekends) found.push({ share: 1 - ours, words: "at weekends", tag: "weekends" });
    else if (ours >= WEEKDAYS_ONLY.ofCluster && theirs <= WEEKDAYS_ONLY.ofAll && own.starts.length >= LEAST_CHUNKS)
      found.push({ share: ours, words: "on weekdays", tag: "weekdays" });
  }
  const hours = period < DAY && shortestRun(sharesBy(24, (wall) => new Date(wall).getUTCHours()));
  if (hours) {
    const ends = [hours.first, (hours.last + Math.ceil(period / HOUR)) % 24];
    const tag = ends.map((hour) => `${String(hour).padStart(2, "0")}:00`).join("–");
    found.push({ ...hours, words: tag, tag });
  }
  const tags = found.map(({ tag }) => tag);
  const lead = found.every(({ share }) => share > 1 - 1e-9) ? "only" : "mostly";
  return {
    clause: found.length > 0 ? `${lead} ${found.map(({ words }) => words).join(", ")}` : "",
    tags: tags.map((_, i) => tags.slice(0, i + 1).join(" ")),
  };
}

/** Separate months, such as those of spring and autumn, are listed if there are no more than this. */
const MOST_MONTHS = 6;

function seasonOf(shares: number[][]): Part | undefined {
  const short = (names: readonly string[]): string[] => names.map((name) => name.slice(0, 3));
  const run = shortestRun(shares);
  if (run) {
    const names = [...new Set([MONTHS[run.first], MONTHS[run.last]])];
    const words = names.length > 1 ? names.join(" to ") : `in ${names[0]}`;
    return { share: run.share, words, tag: short(names).join("–") };
  }
  const [own, all] = shares;
  const top = indices(12)
    .sort((a, b) => own[b] - own[a])
    .slice(0, MOST_MONTHS)
    .filter((month) => own[month] > all[month]);
  const [share, usual] = shares.map((each) => sum(top.map((month) => each[month])));
  const names = MONTHS.filter((_, month) => top.includes(month));
  return share >= PART.ofCluster && share >= 1.8 * usual
    ? { share, words: `in ${joined(names)}`, tag: short(names).join("/") }
    : undefined;
}

/** The fewest consecutive slots of a cycle that hold most of the cluster, if they hold much less of all chunks. */
function shortestRun([own, all]: number[][]): { first: number; last: number; share: number } | undefined {
  const { length } = own;
  for (let width = 1; width < length; width++) {
    const shareFrom = (shares: number[], first: number): number =>
      sum(indices(width).map((i) => shares[(first + i) % length]));
    const [first] = indices(length).sort((a, b) => shareFrom(own, b) - shareFrom(own, a));
    const share = shareFrom(own, first);
    if (share < PART.ofCluster) continue;
    return shareFrom(all, first) <= PART.ofAll ? { first, last: (first + width - 1) % length, share } : undefined;
  }
  return undefined;
}
