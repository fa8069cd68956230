// A lineage is series of one workload that followed one another: a replica, whatever it was called at the time.

import { bisector, cumsum, sort } from "d3-array";
import { firstAtLeast } from "../../math/statistics.ts";
import {
  byWorkload,
  commonStep,
  findWorkloadLabels,
  type Labels,
  type Life,
  reachOf,
  type Span,
  workloadOf,
} from "./labels.ts";

export interface Lineage {
  /** The ids of its series, oldest first. */
  readonly ids: readonly string[];
  readonly workload: Labels;
  /** When its workload had fewer series than usual. At any other time, a gap in the lineage is no loss. */
  readonly shortages: readonly Span[];
}

/** The lineages among the series of one metric that begin or end within the input. None if they replace no others. */
export function findLineages(lives: readonly Life[], input: Span, given?: readonly string[]): Lineage[] {
  const step = commonStep(lives);
  const kept = step > 0 && findWorkloadLabels(lives, input, given);
  if (!kept) return [];
  const ordered = lives.toSorted((a, b) => a.start - b.start || (a.id < b.id ? -1 : 1));
  return byWorkload(ordered, kept).flatMap((own) => {
    const chains = chain(own, reachOf(step));
    if (chains.length === own.length) return [];
    const [workload, shortages] = [workloadOf(own[0].labels, kept), shortagesOf(own, input, step)];
    return chains.map((members) => ({ ids: members.map(({ id }) => id), workload, shortages }));
  });
}

const endOf = (members: readonly Life[]): number => members[members.length - 1].end;
const byEnd = bisector(endOf);

/** Interval partitioning: each series follows the one that ended last, or is about to. `lives` are in order of start. */
function chain(lives: readonly Life[], reach: number): Life[][] {
  const chains: Life[][] = [];
  for (const life of lives) {
    let at = Math.min(byEnd.right(chains, life.start + reach), byEnd.left(chains, life.end)) - 1;
    // A sibling that has only just started is no forebear, however soon the input ends.
    while (at >= 0 && endOf(chains[at]) > life.start && chains[at][chains[at].length - 1].start > life.start - reach)
      at--;
    const members = at >= 0 ? chains.splice(at, 1)[0] : [];
    members.push(life);
    chains.splice(byEnd.right(chains, life.end), 0, members);
  }
  return chains;
}

/** The spans, longer than a handover, in which fewer were alive than for half of the time, or none. */
function shortagesOf(lives: readonly Life[], input: Span, step: number): Span[] {
  const changes = lives
    .flatMap(({ start, end }) => [
      { time: start, by: 1 },
      { time: end + step, by: -1 },
    ])
    .sort((a, b) => a.time - b.time);
  let alive = 0;
  const stretches = changes.map(({ time, by }, i) => {
    alive += by;
    return { start: time, end: changes[i + 1]?.time ?? Math.max(time, input.end + step), alive };
  });
  const fewestFirst = sort(stretches, ({ alive }) => alive);
  const lasted = cumsum(fewestFirst.map(({ start, end }) => end - start));
  const usual = fewestFirst.at(firstAtLeast(lasted, (input.end - changes[0].time) / 2));
  const shortages: Span[] = [];
  for (const { start, end } of stretches.filter(({ alive }) => alive < Math.max(1, usual?.alive ?? 1))) {
    const goesOn = shortages.at(-1)?.end === start;
    shortages.push({ start: goesOn ? (shortages.pop() as Span).start : start, end });
  }
  return shortages.filter(({ start, end }) => end - start > reachOf(step));
}
