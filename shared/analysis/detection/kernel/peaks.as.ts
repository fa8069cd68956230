// A scan of the surprises in windows of 1, 3, 9, 27 and more points. Each width and side has its own yardstick, the
// height that its excursions reach again and again (peaks over a threshold).

import { agreed, Doubles, doubles, greater, lesser, medianOfThree, robustDeviation } from "../../kernel/arrays.as";
import { TRANSIENTS } from "../parameters";

/** The highest window of an excursion. */
class Peak {
  /** Its first point. */
  at: i32;
  width: i32;
  sign: f64;
  /** How far it rose, and from where. */
  height: f64;
  base: f64;
  ratio: f64;
  deviations: f64;
  novelty: f64;
}

/** Overlapping windows of one width. Each starts `stride` points after the one before, and the last holds the newest point. */
class Windows {
  constructor(
    public values: Doubles,
    public width: i32,
    public stride: i32,
    /** How many places on the next window lies that does not overlap. */
    public gap: i32,
  ) {}

  /** Three times as wide. The first step takes medians, so that a single point leaves no trace in wider windows. */
  widened(): Windows {
    const values = this.values;
    const gap = this.gap;
    const wider = doubles(values.length / gap - 2);
    if (this.width == 1)
      for (let i = 0; i < wider.length; i++) wider[i] = medianOfThree(values[i], values[i + 1], values[i + 2]);
    else
      for (let i = 0, at = values.length - 1 - (wider.length - 1) * gap; i < wider.length; i++, at += gap)
        wider[i] = (values[at] + values[at - gap] + values[at - 2 * gap]) / 3;
    return new Windows(wider, 3 * this.width, this.width, 3);
  }

  /** From where the three windows before it stood. A series that wanders is surprising only where it moves suddenly. */
  moveAt(at: i32): f64 {
    const values = this.values;
    const gap = this.gap;
    return at < 3 * gap
      ? values[at]
      : values[at] - medianOfThree(values[at - gap], values[at - 2 * gap], values[at - 3 * gap]);
  }

  heightAt(at: i32): f64 {
    return abs(agreed(this.values[at], this.moveAt(at)));
  }
}

/** Only those beyond `leastDeviations`, or above their habit, are of interest. */
export function findPeaks(
  surprises: Doubles,
  step: f64,
  widest: f64,
  graininess: f64,
  habitRank: i32,
  leastDeviations: f64,
): Peak[] {
  const peaks: Peak[] = [];
  for (let windows = new Windows(surprises, 1, 1, 1); ; windows = windows.widened()) {
    if (!isPlainNoise(windows, lesser(leastDeviations, TRANSIENTS.ceiling))) {
      const least = greater(graininess, TRANSIENTS.leastDeviation / sqrt<f64>(windows.width));
      const deviation = greater(least, deviationOf(windows)) * (1 + TRANSIENTS.doubt / surprises.length);
      const rank = windows.width * step < TRANSIENTS.brief ? min(i32(TRANSIENTS.briefHabitRank), habitRank) : habitRank;
      for (let sign: f64 = 1; sign >= -1; sign -= 2)
        addPeaks(windows, sign, deviation, leastDeviations, rank, surprises.length, peaks);
    }
    if (3 * windows.width > greater(3, widest)) break;
  }
  return peaks;
}

/** Whether no window is so many deviations out, in a series that does not wander. Most are spared the search by this. */
function isPlainNoise(windows: Windows, deviations: f64): bool {
  const values = windows.values;
  let squares: f64 = 0;
  let products: f64 = 0;
  let most: f64 = 0;
  for (let i = 0; i < values.length; i++) {
    squares += values[i] * values[i];
    most = greater(most, values[i] * values[i]);
    if (i >= windows.gap) products += values[i] * values[i - windows.gap];
  }
  const variance = lesser(squares, 1.5 * (squares - products)) / values.length;
  return most <= 0.9 * deviations * deviations * variance;
}

const SAMPLED = 300;

/** That of the windows, or of their moves if those are smaller. */
function deviationOf(windows: Windows): f64 {
  const count = windows.values.length;
  const stride = ((count + SAMPLED - 1) / SAMPLED) | 1;
  const moves = doubles((count + stride - 1) / stride);
  for (let i = 0; i < moves.length; i++) moves[i] = windows.moveAt(i * stride);
  return lesser(robustDeviation(windows.values), robustDeviation(moves));
}

/** The highest window of each excursion on one side. */
function topsOf(windows: Windows, sign: f64, threshold: f64): i32[] {
  const values = windows.values;
  const tops: i32[] = [];
  for (let at = 0, end = -9; at < values.length; at++) {
    if (sign * values[at] <= threshold) continue;
    // An excursion goes on through a lull of a window or two, so that a ragged event is not its own precedent.
    const goesOn = at - end <= 3;
    const height = windows.heightAt(at);
    if (!goesOn && height <= threshold) continue;
    end = at;
    if (!goesOn) tops.push(at);
    else if (height > windows.heightAt(tops[tops.length - 1])) tops[tops.length - 1] = at;
  }
  return tops;
}

function addPeaks(
  windows: Windows,
  sign: f64,
  deviation: f64,
  leastDeviations: f64,
  habitRank: i32,
  points: i32,
  peaks: Peak[],
): void {
  const threshold = TRANSIENTS.excursion * deviation;
  const tops = topsOf(windows, sign, threshold);
  const ranked = doubles(tops.length);
  for (let i = 0; i < tops.length; i++) ranked[i] = windows.heightAt(tops[i]);
  ranked.sort().reverse();
  let habitual = habitRank < ranked.length ? ranked[habitRank] : 0;
  // The weaker falls may show that no tail of noise reaches so deep.
  for (let rank = habitRank + 1; sign < 0 && rank <= ranked.length; rank++) {
    const weaker = rank < ranked.length ? ranked[rank] : threshold;
    habitual = lesser(habitual, weaker * (f64(rank) / habitRank) ** (1 / TRANSIENTS.tailOfFalls));
  }
  const habit = greater(TRANSIENTS.ceiling * deviation, TRANSIENTS.overHabit * habitual);
  let highest: f64 = 0;
  for (let i = 0; i < tops.length; i++) {
    const height = windows.heightAt(tops[i]);
    highest = greater(highest, height);
    if (height <= habit && height / deviation <= leastDeviations) continue;
    const at = points - windows.width - (windows.values.length - 1 - tops[i]) * windows.stride;
    const base = windows.values[tops[i]] - sign * height;
    const novelty = height / sqrt(highest * ranked[0]);
    const ratio = height / habit;
    peaks.push({ at, width: windows.width, sign, height, base, ratio, deviations: height / deviation, novelty });
  }
}
