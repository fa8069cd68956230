// Every threshold of `behaviour`. A swing is a curve's standard deviation. Format 2 keeps its own, which never change.

/** The values between which a weight rises from 0 to 1. */
export type Ramp = readonly [none: number, full: number];

/** 0 for NaN. */
export function ramp(value: number, { 0: none, 1: full }: Ramp): number {
  return value > none ? Math.min(1, (value - none) / (full - none)) : 0;
}

/** Series of the sample. Those that move are kept to tell who else moves with them, and a few to stand in for gaps. */
export const KEPT = { candidates: 512, outlines: 192, peers: 48 };

export const FLEET = {
  /** A share of the fleet's high values. Anything lower is about zero. */
  negligible: 0.02,
  /** A ratio of levels. Columns that lie so far apart are no hosts of one fleet, but counters in unlike units. */
  unlike: 1000,
  /** The share of the series that have a shape. Where most do, even a small one is told by its shape. */
  shaped: [0.25, 0.45] as Ramp,
};

/** A swing matters if it is large in any of these ways. */
export const SWING = {
  ofLevel: [0.04, 0.1] as Ramp,
  ofFleetRange: [0.02, 0.05] as Ramp,
  /** A small series, such as a quiet site's visitors, that moves by most of its own level. */
  ofSmallLevel: [0.25, 0.45] as Ramp,
  /** A share of the fleet's high values, added to the level: an idle host's housekeeping is large only beside nothing.
   * What has happened once foretells less than what repeats, and must be larger. */
  idle: { ofCycle: 0.04, ofOutline: 0.2 },
  /** Against the swing of the series' largest regular curve. */
  besideLargest: [0.05, 0.2] as Ramp,
};

export const CYCLE = {
  /** The share of the variation that a rhythm explains in held-out cycles, beyond what chance could. */
  strength: [0, 0.15] as Ramp,
  /** The weight of the weekend's curve. It is less than 2 in 7, since it rests on fewer days. */
  weekend: 0.15,
  /** One weekend cannot be told from a step. With fewer days of it, weekdays must have this share of the swing. */
  weekendDays: 4,
  onWeekdays: 0.3,
};

export const OUTLINE = {
  /** The lag-1 autocorrelation at which it is real by itself. Slow noise and long bursts stay below it. */
  smooth: [0.9, 0.97] as Ramp,
  /** Within a day or so, less will do for a swing that is this large against the level. */
  bold: { smoothness: [0.55, 0.8] as Ramp, swing: [0.15, 0.3] as Ramp },
  /** The correlation that it has with a tenth of the kept outlines, or with its two nearest. */
  widelyShared: [0.6, 0.8] as Ramp,
  closelyShared: [0.8, 0.92] as Ramp,
  /** Shares of the time. What is active for less is a lone burst or, beside a rhythm, an incident. */
  burst: 1 / 12,
  incident: 1 / 5,
  /** How many times nearer its matches must be than they would by chance, as far as their correlation leaves doubt. */
  beyondChance: [1.5, 2.5] as Ramp,
  noDoubt: [0.86, 0.94] as Ramp,
};

/** Distances, beside that of 1.4 between unrelated curves. */
export const GAIN = {
  /** For each factor of e in the level. */
  level: 0.3,
  /** For steady noise, and for bursts, as large as the level. */
  noise: 0.5,
  bursts: 0.8,
  /** For having a shape at all, which keeps rare rhythms out of the clusters of plain series. */
  shaped: 0.2,
};

export const GAPS = {
  /** Peers. So many of the most similar stand in for what a series lacks. */
  standIns: 5,
  /** A peer resembles a series if it leaves unexplained less than this share of its variance, or about as much as its own fit. */
  unexplained: { ofVariance: 0.6, ofOwnFit: 2.5 },
};

/** With fewer days, alternate hours are held out in place of alternate days. */
export const DAYS_TO_HOLD_OUT = 4;
