// Which anomalies belong together, and what each scores in its fleet and its company.

import { group } from "d3-array";
import { median, orderOf, sum } from "../../math/statistics.ts";
import { directionOf, scoreOf } from "./anomaly.ts";
import { findBursts, type Groupable, reachOf, Timeline } from "./bursts.ts";
import { type Exposure, noiseReach, withoutArtefacts } from "./fleet.ts";
import { FLEET, INCIDENTS, SCORE } from "./parameters.ts";

export type Scored<T> = T & { readonly score: number };

const byText = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

/** Leaves no ties, so that the order in which anomalies were found leaves no trace. */
export const byDeviations = (a: Groupable, b: Groupable): number =>
  b.deviations - a.deviations ||
  a.start - b.start ||
  byText(a.seriesId, b.seriesId) ||
  byText(a.metric, b.metric) ||
  byText(a.kind, b.kind);

export function addExposures(exposures: readonly Exposure[]): Exposure {
  const [series, seconds] = [sum(exposures.map(({ series }) => series)), sum(exposures.map(({ seconds }) => seconds))];
  return { series, seconds, births: exposures.flatMap(({ births }) => births) };
}

/** Each anomaly is in one group at most, and each group has its highest score first. The input lasts `span`. */
export function findIncidents<T extends Groupable>(
  anomalies: readonly T[],
  exposures: ReadonlyMap<string, Exposure>,
  { series, span }: { series: number; span: number },
): Scored<T>[][] {
  const poolOf = (metric: string): string | null =>
    (exposures.get(metric)?.series ?? 0) < FLEET.leastSeries ? null : metric;
  const byPool = <A extends Groupable>(some: readonly A[]): Map<string | null, A[]> =>
    group(some, ({ metric }) => poolOf(metric));
  const pools = group(exposures, ([metric]) => poolOf(metric));
  const exposureOf = (pool: string | null): Exposure => addExposures((pools.get(pool) ?? []).map(([, one]) => one));
  const ranked = [...byPool(anomalies.toSorted(byDeviations))]
    .flatMap(([pool, own]) => withoutArtefacts(own, exposureOf(pool), series))
    .sort(byDeviations);

  // A series that strays from a surge of its peers is no part of that surge.
  const bursts = [...group(ranked, ({ strays }) => strays).values()].flatMap((some) => findBursts(some, span));
  const inBursts = new Set(bursts.flatMap(({ members }) => members));
  const lone = ranked.filter((one) => !inBursts.has(one));
  const lonePools = byPool(lone);
  const reaches = new Map(
    [...byPool(ranked).keys()].map((pool) => [pool, noiseReach(lonePools.get(pool) ?? [], exposureOf(pool))]),
  );
  const reachIn = (one: T): number => reaches.get(poolOf(one.metric))?.(one) ?? SCORE.listedRatio;
  const scored = (one: T, together = 0): Scored<T> => ({
    ...one,
    score: Math.max(together, scoreOf(one, reachIn(one))),
  });
  const groups = bursts.map(({ members: burst, isRoutine }) => {
    // The metrics of one host rise together in every burst of its noise, so they too are measured against the fleet's.
    const isOfOne = burst.every(({ entity }) => entity === burst[0].entity && entity !== "");
    const deviations = burst.map((one) =>
      isOfOne && poolOf(one.metric) !== null ? (one.deviations * SCORE.listedRatio) / reachIn(one) : one.deviations,
    );
    const order = orderOf(deviations).reverse();
    const joint = jointScores(
      order.map((i) => deviations[i]),
      burst.length / series,
    );
    // Routines stay under the listed score, and keep their order there.
    const factor = isRoutine ? Math.min(1, SCORE.listed / (joint[0] + 1)) : 1;
    return order.map((i, rank) => scored(burst[i], factor * joint[rank]));
  });
  const joined = joinWaves(
    joinByEntity(
      groups,
      lone.map((one) => scored(one)),
    ),
    groups.length,
  );
  return joinSilences(joined).map((members) => members.sort((a, b) => b.score - a.score));
}

/** A series that goes wrong and then silent has had one incident. */
function joinSilences<T extends Groupable>(groups: readonly Scored<T>[][]): Scored<T>[][] {
  const isLoneSilence = (members: readonly T[]): boolean => members.length === 1 && members[0].kind === "silent";
  const silences = group(groups.filter(isLoneSilence), ([{ seriesId }]) => seriesId);
  for (const members of groups.filter((members) => !isLoneSilence(members))) {
    for (const { seriesId, end, step } of members.filter(({ score }) => score >= SCORE.listed)) {
      const next = silences.get(seriesId)?.find(([one]) => one && one.start > end && one.start <= end + 2 * step);
      members.push(...(next?.splice(0) ?? []));
    }
  }
  return groups.filter((members) => members.length > 0);
}

/** What is no news in one series is news in many at once: the root of the summed squares, none counting for more than one's own. */
function jointScores(ranked: readonly number[], share: number): number[] {
  // A fault of nearly everything counts up to double.
  const evidence = ranked.map((deviations) => ((1 + share * share) * deviations) / INCIDENTS.deviationsAPoint);
  // One strong anomaly does not make a crowd of whatever came with it.
  evidence[0] = Math.min(evidence[0], 1.5 * evidence[1]);
  const joint = evidence.map(() => 0);
  for (let i = evidence.length - 1, weaker = 0; i >= 0; weaker += evidence[i] * evidence[i], i--)
    joint[i] = Math.sqrt(weaker + (i + 1) * evidence[i] * evidence[i]);
  return joint;
}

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
      .between(starts[burst] - INCIDENTS.reachSteps * step, starts[burst] + INCIDENTS.reachSteps * step)
      .filter((other) => {
        const shared = Math.min(ends[burst], ends[other]) - Math.max(starts[burst], starts[other]);
        const longer = Math.max(ends[burst] - starts[burst], ends[other] - starts[other]);
        return (
          other > burst &&
          directions[other] === directions[burst] &&
          2 * shared >= Math.min(longer, 4 * INCIDENTS.reachSteps * step)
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
