import type { CorrelateSettings } from "../settings.ts";

/** What a run looks for, with the defaults that depend on the data filled in. */
export interface Search {
  readonly length: number;
  readonly top: number;
  readonly maxLag: number;
  readonly minOverlap: number;
  /** How many pairs and lags one series is tried in, which sets the bar for a lead. */
  readonly tries: number;
  /** The steps on which every pair is tried at every lag, with the correlation that makes it worth measuring. */
  readonly stretch: { readonly from: number; readonly to: number; readonly floor: number } | null;
  /** Whether that would cost too much, so that partners are chosen at lag 0. */
  readonly missesLeads: boolean;
}

/** Multiplications that the search at all lags may take: a few seconds of one core. */
const LAG_BUDGET = 1e11;
/** On fewer steps, the best of many pairs and lags is chance. */
const MIN_STRETCH = 64;
/** The kernel takes as long for fewer series. */
const MIN_BLOCK = 16;

/**
 * The correlation that the strongest of so many pairs of independent series reaches by chance, if it is taken between
 * their changes. Neighbouring changes of noise share a value, which widens the variance by half (Bartlett's formula).
 */
export function chanceLevel(tries: number, points: number): number {
  return Math.tanh(Math.sqrt((1.5 * 2 * Math.log(tries)) / points));
}

export function planSearch(length: number, series: number, settings: CorrelateSettings): Search {
  const maxLag = Math.min(settings.maxLag ?? Math.min(24, Math.floor(length / 5)), Math.floor(length / 2));
  const lags = 2 * maxLag + 1;
  const tries = series * lags;
  // However many series there are, it may cost twice as much as the search at lag 0.
  const budget = Math.max(LAG_BUDGET / Math.max(series, MIN_BLOCK) ** 2, 2 * length);
  const steps = Math.min(length, Math.floor(budget / lags));
  const from = Math.floor((length - steps) / 2);
  const needed = maxLag > 0 && series - 1 > settings.top;
  const worthwhile = needed && (steps === length || steps >= Math.max(MIN_STRETCH, 2 * maxLag));
  return {
    length,
    top: settings.top,
    maxLag,
    minOverlap: settings.minOverlap ?? Math.max(3, Math.min(10, length)),
    tries,
    missesLeads: needed && !worthwhile,
    stretch: worthwhile ? { from, to: from + steps, floor: chanceLevel(tries, steps) * (1 - maxLag / steps) } : null,
  };
}

/** Steps, over all pairs, that may be measured only to be sure of the partners: about a second of one core. */
const SPARE_STEPS = 5e6;

/** How many partners of a series to measure. Gaps count as the mean in the screen, which blurs its order. */
export function countCandidates({ top, length }: Search, series: number, observed: number): number {
  return observed === series * length ? top : Math.max(2 * top, Math.floor(SPARE_STEPS / (series * length)));
}
