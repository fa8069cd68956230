import { doubles } from "../../../math/pooled.ts";
import { raised } from "../../../math/power.ts";
import { NOISE_CEILING } from "./anomaly.ts";
import { kernel, sums } from "./arrays.ts";

/** The farthest point of one excursion of a signal from zero. */
export interface Peak {
  readonly at: number;
  readonly sign: number;
  readonly height: number;
  /** Its height over that of the signal's other peaks. */
  readonly ratio: number;
  /** Its height in standard deviations, with no regard to other peaks. */
  readonly deviations: number;
}

export interface Spread {
  /** The root mean square. */
  readonly plain: number;
  /** The same with far values cut down, so that a few barely move it. It is 0 if most values are. */
  readonly robust: number;
  /** The greatest size. */
  readonly greatest: number;
}

/** What a series' peaks are measured by, at every width. */
export interface Yardstick {
  /** Which peak, counted from the highest, stands for those that come again and again. */
  readonly habitRank: number;
  /** A peak up to this height is as good as noise, however quiet the series. */
  readonly trivial: number;
  /** No standard deviation counts as less than this. */
  readonly grain: number;
  /** A peak no higher than the habitual ones is kept only beyond this many standard deviations. */
  readonly leastDeviations: number;
}

/** In deviations: where an excursion begins. */
const EXCURSION = 2.5;
/** The exponents of the highest earlier peak and the highest other one. The habitual height has the remaining half. */
const EARLIER_WEIGHT = 0.3;
const OTHER_WEIGHT = 0.2;

/** The 80th percentile of the size of a standard normal value. */
const NORMAL_P80 = 1.28;

/** Of the first values of a reusable array. */
export function spreadOf(signal: Float64Array, count: number): Spread {
  const some = Math.min(count, count < 300 ? 15 : 31);
  kernel.sumSquares(signal.byteOffset, count, some, Math.floor(0.8 * some), NORMAL_P80, sums.byteOffset);
  return { plain: Math.sqrt(sums[0] / count), robust: Math.sqrt(sums[1] / count), greatest: Math.sqrt(sums[2]) };
}

/**
 * Where each excursion beyond `threshold` is farthest out, above zero and below. One goes on while it keeps a part of
 * its height, with lulls of up to `lull` values, so that a long or ragged event is not its own precedent.
 */
function findExcursions(signal: Float64Array, count: number, threshold: number, lull: number): [number[], number[]] {
  const tops: [number[], number[]] = [[], []];
  const ends = [-1, -1];
  const address = signal.byteOffset;
  for (
    let i = kernel.nextBeyond(address, 0, count, threshold);
    i < count;
    i = kernel.nextBeyond(address, i + 1, count, threshold)
  ) {
    const side = signal[i] > 0 ? 0 : 1;
    if (i <= ends[side]) continue;
    const sign = 1 - 2 * side;
    let top = i;
    let last = i;
    for (let next = i + 1; next < count && next - last <= lull; next++) {
      const height = sign * signal[next];
      if (height > sign * signal[top]) top = next;
      if (height > 0.3 * sign * signal[top] && height > (next === last + 1 ? 0.4 : 1) * threshold) last = next;
    }
    ends[side] = last;
    tops[side].push(top);
  }
  return tops;
}

const NO_PEAKS: readonly Peak[] = [];

/** The peaks that could matter, if only in company. Most signals have none, which their spread shows. */
export function findPeaks(
  signal: Float64Array,
  count: number,
  lull: number,
  yardstick: Yardstick,
  { plain, robust, greatest } = spreadOf(signal, count),
): readonly Peak[] {
  const { trivial, grain, leastDeviations } = yardstick;
  // A series that is mostly flat is as noisy as its outbursts make it.
  const noise = Math.max(robust, 0.15 * plain);
  const unit = Math.sqrt((plain * plain + 3 * robust * robust) / 4 + grain * grain);
  const floor = Math.max(NOISE_CEILING * noise, trivial);
  if (greatest <= Math.min(floor, leastDeviations * unit)) return NO_PEAKS;
  const { 0: above, 1: below } = findExcursions(signal, count, Math.max(EXCURSION * noise, trivial / 2), lull);
  return measurePeaks(signal, above, floor, unit, yardstick).concat(
    measurePeaks(signal, below, floor, unit, yardstick),
  );
}

/**
 * Measures each peak of one side against a weighted geometric mean of three others: the height that is reached again
 * and again, the highest before it, and the highest anywhere else. So habitual spikes and heavy tails are normal, and a
 * repeat counts for less than the first.
 */
function measurePeaks(
  signal: Float64Array,
  tops: readonly number[],
  floor: number,
  unit: number,
  { habitRank, leastDeviations }: Yardstick,
): Peak[] {
  const peaks: Peak[] = [];
  const count = tops.length;
  if (count === 0) return peaks;
  const rising = doubles(count);
  for (let i = 0; i < count; i++) rising[i] = Math.abs(signal[tops[i]]);
  rising.sort();
  const habit = Math.max(floor, habitRank < count ? rising[count - 1 - habitRank] : 0);
  const highest = rising[count - 1];
  let earlier = habit;
  for (let i = 0; i < count; i++) {
    const at = tops[i];
    const height = Math.abs(signal[at]);
    const deviations = height / unit;
    if (height > habit || deviations > leastDeviations) {
      const other = Math.max(habit, height < highest ? highest : count > 1 ? rising[count - 2] : 0);
      const ratio = (height / habit) * raised(habit / earlier, EARLIER_WEIGHT) * raised(habit / other, OTHER_WEIGHT);
      peaks.push({ at, sign: Math.sign(signal[at]), height, ratio, deviations });
    }
    earlier = Math.max(earlier, height);
  }
  return peaks;
}
