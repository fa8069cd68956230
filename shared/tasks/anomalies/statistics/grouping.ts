// Which anomalies belong together, and what they score together.

import { DAY, HOUR, MINUTE, WEEK } from "../../../core/duration.ts";
import { median, sum } from "../../../math/statistics.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";
import { directionOf, NEARBY_CYCLES } from "./anomaly.ts";
import { findBursts, type Groupable, reachOf, Timeline } from "./bursts.ts";

const JOLT = 5 * MINUTE;

/** For each of descending `evidence`, the root of the sum of all squares, none counting for more than its own. */
function jointScores(evidence: readonly number[]): number[] {
  // One strong anomaly does not make a crowd of whatever came with it.
  const capped = evidence.with(0, Math.min(evidence[0], 1.5 * evidence[1]));
  const joint = capped.map(() => 0);
  for (let i = capped.length - 1, weaker = 0; i >= 0; weaker += capped[i] * capped[i], i--) {
    joint[i] = Math.sqrt(weaker + (i + 1) * capped[i] * capped[i]);
  }
  return joint;
}

/** Whether as many, about as strong, come near this time on other days: as in a busy hour, or with a job whose start varies. */
function isRoutine(burst: readonly Groupable[], ranked: readonly Groupable[], timeline: Timeline): boolean {
  const [{ start, end, step, entity }] = burst;
  // Those who run servers label such a jolt of one machine's metrics as a fault, even if it comes daily.
  if (end - start + step < JOLT && burst.every((member) => member.entity === entity)) return false;
  const [cycle, slack] = step < DAY ? [DAY, Math.max(HOUR, step)] : [WEEK, 0];
  const weightOf = (members: readonly Groupable[]): number =>
    Math.sqrt(sum(members.map(({ evidence }) => evidence * evidence)));
  const weight = weightOf(burst);
  const repeats = NEARBY_CYCLES.filter((lag) => {
    const others = [
      ...timeline.between(start + lag * cycle - slack, start + lag * cycle + slack).subarray(0, burst.length),
    ];
    return 2 * others.length > burst.length && 1.5 * weightOf(others.map((i) => ranked[i])) >= weight;
  });
  return repeats.length >= 3;
}

/** The members with the scores that their company gives them. */
function scoreTogether<T extends Groupable>(burst: readonly T[], share: number, isRoutine: boolean): T[] {
  // A fault of nearly everything counts up to double.
  const breadth = 1 + share * share;
  const joint = jointScores(burst.map(({ evidence }) => breadth * evidence));
  // Routines stay just under the default threshold, and keep their order there.
  const factor = isRoutine ? Math.min(1, (DEFAULT_MIN_SCORE - 1 / (1 + joint[0])) / joint[0]) : 1;
  return burst.map((member, i) => ({ ...member, score: Math.max(member.score, factor * joint[i]) }));
}

/**
 * Groups anomalies, given by descending evidence, from an input that lasts `span`. Each is in one group, where it comes
 * with the score that its company gives it, highest first.
 */
export function groupAnomalies<T extends Groupable>(ranked: readonly T[], span: number, series: number): T[][] {
  const timeline = new Timeline(ranked.map(({ start }) => start));
  const bursts = findBursts(ranked, timeline, span);
  const groups = bursts
    .map((members) => members.map((i) => ranked[i]))
    .map((burst) => scoreTogether(burst, burst.length / series, isRoutine(burst, ranked, timeline)));
  const grouped = new Set(bursts.flat());
  const lone = ranked.filter((_, i) => !grouped.has(i));
  return joinWaves(joinByEntity(groups, lone), groups.length).map((group) => group.sort((a, b) => b.score - a.score));
}

/** How far apart the waves of one event may start, in steps. */
const WAVE_STEPS = 6;

/**
 * A slow event reaches its series in waves. Each of the first groups, which are the bursts, takes in the weaker groups that
 * go the same way and share half of their time with it. Those take in no others.
 */
function joinWaves<T extends Groupable>(groups: readonly T[][], bursts: number): T[][] {
  if (bursts === 0) return [...groups];
  const typical = (group: T[], of: (member: T) => number): number =>
    group.length > 1 ? median(group.map(of)) : of(group[0]);
  const starts = groups.map((group) => typical(group, ({ start }) => start));
  const ends = groups.map((group) => typical(group, ({ end, step }) => end + step));
  const directions = groups.map((group) => typical(group, ({ kind }) => directionOf(kind)));
  const timeline = new Timeline(starts);
  const joined = groups.map((group) => [...group]);
  for (let burst = 0; burst < bursts; burst++) {
    const { step } = groups[burst][0];
    if (joined[burst].length === 0 || directions[burst] === 0 || ends[burst] - starts[burst] < 2.5 * step) continue;
    const waves = timeline
      .between(starts[burst] - WAVE_STEPS * step, starts[burst] + WAVE_STEPS * step)
      .filter((other) => {
        const shared = Math.min(ends[burst], ends[other]) - Math.max(starts[burst], starts[other]);
        const longer = Math.max(ends[burst] - starts[burst], ends[other] - starts[other]);
        return (
          other > burst &&
          directions[other] === directions[burst] &&
          2 * shared >= Math.min(longer, 4 * WAVE_STEPS * step)
        );
      });
    joined[burst] = joined[burst].concat([...waves].flatMap((other) => joined[other].splice(0)));
  }
  return joined.filter((group) => group.length > 0);
}

/** An anomaly outside every burst joins one that starts with it on the same entity. That adds nothing to their scores. */
function joinByEntity<T extends Groupable>(bursts: T[][], lone: readonly T[]): T[][] {
  const groups = [...bursts];
  const anchors = new Map<string, { anchor: T; group: T[] }[]>();
  const addAnchor = (anchor: T, group: T[]): void => {
    if (anchor.entity === "") return;
    if (!anchors.get(anchor.entity)?.push({ anchor, group })) anchors.set(anchor.entity, [{ anchor, group }]);
  };
  for (const burst of bursts) for (const member of burst) addAnchor(member, burst);
  for (const anomaly of lone) {
    const host = anchors
      .get(anomaly.entity)
      ?.find(
        ({ anchor }) =>
          anchor.seriesId !== anomaly.seriesId && Math.abs(anchor.start - anomaly.start) <= reachOf(anchor),
      );
    if (host) host.group.push(anomaly);
    else addAnchor(anomaly, groups[groups.push([anomaly]) - 1]);
  }
  return groups;
}
