import { figure, percent } from "../../../../core/figures.ts";
import { counted } from "../../../../core/wording.ts";
import { indices, median, moments, quantileOfSorted } from "../../../../math/statistics.ts";
import { nameLength, type Timeline } from "../timeline.ts";
import type { Draft } from "./draft.ts";

// Words for what members have in common even where they do it at different times.

const WORDS = {
  flat: "flat",
  spikes: "flat with rare spikes",
  dips: "flat with rare dips",
  cycles: "cycles",
  bursts: "idle with bursts",
  levels: "jumps between levels",
  drifts: "slow swings",
  irregular: "noisy with swings",
  spiky: "noisy with spikes",
  noisy: "noisy",
} as const;

type Texture = keyof typeof WORDS;

interface Grain {
  readonly texture: Texture;
  readonly period?: number;
  /** How many deviations its highest value lies above its mean. */
  readonly reach: number;
  /** The share of its values that are at or near its least. */
  readonly idle: number;
  /** How often it rises past half of its reach. */
  readonly peaks: number;
}

const MAX_LAG = 256;

/** The texture that most of the curves have, with "mostly" or a second one where many differ. */
export function draftTexture(curves: readonly Float64Array[], timeline: Timeline): Draft & { isMixed: boolean } {
  const grains = curves.map(grainOf);
  const [first, second] = (Object.keys(WORDS) as Texture[])
    .map((texture) => grains.filter((grain) => grain.texture === texture))
    .sort((a, b) => b.length - a.length)
    .map((alike) => ({
      share: alike.length / grains.length,
      words: alike.length > 0 ? nameAlike(alike, timeline) : "",
    }));
  const [reach, idle] = [median(grains.map((grain) => grain.reach)), median(grains.map((grain) => grain.idle))];
  const peaks = Math.round(median(grains.map((grain) => grain.peaks)));
  const details = [
    reach > 4 ? `typically ${counted(peaks, "tall spike")}` : "",
    idle >= 0.1 && idle < 1 ? `at its floor ${percent(Math.round(20 * idle) / 20)} of the time` : "",
    reach > 0 ? `up to ${figure(reach, reach < 10 ? 1 : 2)} deviations above its mean` : "",
  ];
  if (first.share >= 0.6) return { main: (first.share < 0.8 ? "mostly " : "") + first.words, details, isMixed: false };
  const [one, other] = [first, second].map(({ words, share }) => `${percent(Math.round(20 * share) / 20)} ${words}`);
  return { main: `varied, about ${one} and ${other}`, details, isMixed: true };
}

function nameAlike(grains: readonly Grain[], timeline: Timeline): string {
  const periods = grains.flatMap(({ period }) => period ?? []);
  const usual = periods.length > 0 ? median(periods) : 0;
  const agree = periods.filter((period) => Math.abs(period - usual) <= 0.15 * usual).length > 0.75 * periods.length;
  return agree ? `cycles about every ${nameLength(timeline, usual)}` : WORDS[grains[0].texture];
}

function grainOf(curve: Float64Array): Grain {
  const { mean, stddev, min, max } = moments(curve);
  if (stddev === 0) return { texture: "flat", reach: 0, idle: 1, peaks: 0 };
  const centred = curve.map((value) => (value - mean) / stddev);
  const sorted = curve.toSorted();
  const [low, middle, high] = [0.1, 0.5, 0.9].map((share) => quantileOfSorted(sorted, share));
  const shareBelow = (limit: number): number => (sorted.findLastIndex((value) => value <= limit) + 1) / curve.length;
  let peaks = 0;
  const half = (max + mean) / 2;
  for (let i = 0; i < curve.length; i++) if (curve[i] > half && !(curve[i - 1] > half)) peaks++;
  const measures = { peaks, reach: (max - mean) / stddev, idle: shareBelow(min + 0.02 * (max - min)) };

  const period = periodOf(indices(Math.min(MAX_LAG, curve.length >> 1) + 2).map((lag) => correlationAt(centred, lag)));
  if (period) return { ...measures, texture: "cycles", period };
  const textureOf = (): Texture => {
    if (Math.max(max - middle, middle - min) > 4 * (high - low))
      return max - middle >= middle - min ? "spikes" : "dips";
    if (measures.idle >= 0.5) return "bursts";
    const memory = correlationAt(centred, 1);
    const between = shareBelow(high - 0.25 * (high - low)) - shareBelow(low + 0.25 * (high - low));
    if (between < 0.1 && memory > 0.5) return "levels";
    if (memory >= 0.3) return memory > 0.8 ? "drifts" : "irregular";
    return measures.reach > 4.5 ? "spiky" : "noisy";
  };
  return { ...measures, texture: textureOf() };
}

function correlationAt(centred: Float64Array, lag: number): number {
  let total = 0;
  for (let i = lag; i < centred.length; i++) total += centred[i] * centred[i - lag];
  return total / (centred.length - lag);
}

/** The first strong peak of the autocorrelation after it has turned negative. */
function periodOf(correlations: readonly number[]): number | undefined {
  const turn = correlations.findIndex((value) => value < 0);
  if (turn < 0) return undefined;
  const strong = Math.max(0.6, 0.85 * Math.max(...correlations.slice(turn)));
  const lag = correlations.findIndex((value, i) => i > turn && value >= strong && value >= correlations[i + 1]);
  return lag < 0 ? undefined : lag;
}
