import { indices, median, moments, quantileOfSorted } from "../../math/statistics.ts";
import { nameLength, type Timeline } from "../timeline.ts";

// Words for what members have in common even where they do it at different times.

type Texture = "flat" | "spikes" | "dips" | "cycles" | "drifts" | "noisy" | "irregular";

const WORDS: Record<Texture, string> = {
  flat: "flat",
  spikes: "flat with rare spikes",
  dips: "flat with rare dips",
  cycles: "cycles",
  drifts: "slow swings",
  noisy: "noisy",
  irregular: "irregular",
};

const MAX_LAG = 128;

/** The texture that most of the curves have, with "mostly" or a second one where many differ. */
export function nameTexture(curves: readonly Float64Array[], timeline: Timeline): string {
  const found = curves.map(textureOf);
  const shares = (Object.keys(WORDS) as Texture[])
    .map((texture) => ({ texture, share: found.filter((one) => one.texture === texture).length / found.length }))
    .sort((a, b) => b.share - a.share);
  const [first, second] = shares.map(({ texture }) => {
    const periods = texture === "cycles" ? found.flatMap(({ period }) => period ?? []) : [];
    const usual = periods.length > 0 ? median(periods) : 0;
    const agree = periods.filter((period) => Math.abs(period - usual) <= 0.15 * usual).length > 0.75 * periods.length;
    return agree ? `cycles about every ${nameLength(timeline, usual)}` : WORDS[texture];
  });
  if (shares[0].share >= 0.8) return first;
  if (shares[0].share >= 0.6) return `mostly ${first}`;
  return shares[0].share + shares[1].share >= 0.7 ? `${first} or ${second}` : "mixed";
}

function textureOf(curve: Float64Array): { texture: Texture; period?: number } {
  const { mean, stddev, min, max } = moments(curve);
  if (stddev === 0) return { texture: "flat" };
  const correlationAt = (lag: number): number => {
    let total = 0;
    for (let i = lag; i < curve.length; i++) total += (curve[i] - mean) * (curve[i - lag] - mean);
    return total / (curve.length - lag) / stddev ** 2;
  };
  const sorted = curve.slice().sort();
  const [low, middle, high] = [0.1, 0.5, 0.9].map((share) => quantileOfSorted(sorted, share));
  if (Math.max(max - middle, middle - min) > 4 * (high - low)) {
    return { texture: max - middle >= middle - min ? "spikes" : "dips" };
  }
  const period = periodOf(indices(Math.min(MAX_LAG, curve.length >> 1) + 1).map(correlationAt));
  if (period) return { texture: "cycles", period };
  const memory = correlationAt(1);
  return { texture: memory > 0.8 ? "drifts" : memory < 0.3 ? "noisy" : "irregular" };
}

/** The first strong peak of the autocorrelation after it has turned negative. */
function periodOf(correlations: readonly number[]): number | undefined {
  const turn = correlations.findIndex((value) => value < 0);
  if (turn < 0) return undefined;
  const strong = Math.max(0.6, 0.85 * Math.max(...correlations.slice(turn)));
  const lag = correlations.findIndex((value, i) => i > turn && value >= strong && value >= correlations[i + 1]);
  return lag < 0 ? undefined : lag;
}
