// Every threshold of forecasting. A season is the main cycle at the series' step: a day, a week or a year.

import { DAY, HOUR, WEEK } from "../../core/duration.ts";

export const PAST = {
  /** Points. With fewer, nothing can be backtested. */
  leastPoints: 3,
  /** Times the past. A horizon beyond it would be a guess. */
  reach: 5,
  /** Times its longest gap, and a share of its span. A series that is silent for more than both has ended. */
  silence: 3,
  lateness: 0.01,
  /** Seasons. With less, too little of the first has been seen again. */
  leastSeasons: 1.25,
  /** Seasons. Nothing looks farther back: four months of hours, or four years of days. */
  mostSeasons: { ofDays: 120, longer: 210 },
  /** Without a season, points are averaged down to at most so many. */
  mostBlocks: 96,
  /** With a season they are averaged to hours, or less if the horizon would then have fewer than so many blocks. */
  blocksAhead: 12,
  /** A share of today's level. Below it, the past is mostly noise when scaled up. */
  telling: 0.1,
};

/** What is not to be repeated. */
export const INCIDENT = {
  /** Deviations from the expected value. */
  surprise: 4,
  /** Times the mean change from one season to the next. A smooth series is easily surprising, and harmlessly so. */
  size: 2,
  /** A share of its size. If the same time of a neighbouring season came this near, it may well recur. */
  likeness: 0.5,
};

export const COMBINING = {
  /** Backtests, each starting a season before the next. */
  origins: 7,
  /** For a horizon within one such part of the season, a backtest starts in each. */
  parts: 4,
  /** What a backtest counts, as a share of the next newer one. */
  recency: 0.85,
  /** A method's weight falls with this power of its error: one that is 7% worse counts half. */
  sharpness: 10,
  /** A share of the best method's weight. Those below are not worth their time. */
  negligible: 0.02,
  /** The share of a departure from the usual level that is left a season later. */
  damping: 0.7,
  /** The same for a drift. A slope that is steady enough to go on for good has been taken out before. */
  driftDamping: 0.9,
  /** The share of the last value's own departure that is left a value later. */
  persistence: 0.9,
  /** Values. No backtest is judged on fewer, if the past has them. */
  leastLength: 4,
};

export const BAND = {
  /** Errors taken from each backtest. */
  sampled: 96,
  /** The most of an error that may grow with the forecast value. What the backtests show of it is shrunk by as much. */
  proportional: 0.5,
  /** A share of their mean. Forecasts that vary by less cannot show whether the error grows with them. */
  telling: 0.22,
  /** Seasons, added to a lead. The nearest forecast has the noise of its own point. */
  nearest: 0.5,
  /** A share of its age. By so long ahead, a shift may well have been undone. */
  undone: 0.25,
  /** The power of the lead by which errors grow: from slowly, since the future holds more than the past showed, to a random walk's. */
  growth: [0.2, 0.5],
  /** Backtests overlap, and profit from a past that was cleared with hindsight. Their errors are too small by this factor. */
  optimism: 1.15,
};

/** The level's course is read from the medians of blocks: days, or single points where those are longer. */
export const COURSE = {
  mostBlocks: 120,
  /** Time. A past shorter than this is cut into `shortBlocks`. Up to a few days, a morning's rise would pass for a slope. */
  short: 12 * HOUR,
  shortBlocks: 12,
  /** Deviations of the usual move between blocks, and times the local slope. A move beyond both is a jump. */
  jump: 6,
  jumpOverSlope: 2,
  /** Points. A new level must have lasted so many, and a block. */
  lasting: 3,
  /** A share of the difference from two days before. Moves that differ less from a week before follow the week. */
  weekly: 0.4,
  /** Blocks. Fewer make no slope. */
  leastBlocks: 3,
  /** Variances of the noise. The line takes in older blocks while each adds less than this to its squared error. */
  misfit: 6,
  /** Standard errors. A slope must be so steep. The stretch was chosen for its straightness, so the bar is high. */
  significance: 5,
  /** Times their interval. Clean-ups that have stayed away so long are no longer counted on. */
  overdue: 1.5,
  /** A share of the growth between clean-ups. If they leave less, they keep up with it. */
  leftOver: 0.15,
};

export const RUNNING_OUT = {
  /** Time. `run` names what reaches its limit so soon. */
  soon: 14 * DAY,
  /** Percent. Accounting takes a share a little over 100, but no farther. */
  mostOfShare: 125,
  /** Time. It was not asked, so it says nothing on less: in a few hours, a tooth of a sawtooth passes for a slope. */
  leastPast: 3 * DAY,
  /** A share of its range. A level so near to the limit is at it: a full disk keeps a few bytes. */
  near: 0.002,
  /** Standard errors between the date and its earliest or latest. */
  doubt: 2,
  /** A share of the slope. However straight it was, it is not known better for the future. */
  leastDoubt: 0.15,
};

export const BORROWING = {
  /** Cycles. A series that is younger has not shown all of its week, or at long steps its year. */
  young: 0.95,
  /** Series. It borrows from the most alike, and from no fewer than `least`. */
  peers: 9,
  least: 2,
  /** Times the distance of the second most alike. Those beyond are of another kind. */
  farthest: 1.5,
  /** The variance of the peers' logs, in the time that a series has seen, from which it shows whether it follows them. */
  telling: 0.01,
  /** The slope of its logs on theirs from which it follows them wholly. Noise in their curve keeps that below 1. */
  following: 0.7,
  /** Cycles. An older series' typical week is the median of so many. */
  cycles: 5,
  /** A share of a series' mean, added before ratios are taken, so that an idle hour has one. */
  floor: 0.05,
};

export const SIZING = {
  /** Time, and points. A shorter past may lack the week's busiest hour, or the year's. */
  leastPast: 0.95 * WEEK,
  leastPoints: 12,
  /** Time. Two months hold a month's end, and let go of what is long past. At longer steps, it is `leastPoints`. */
  window: 62 * DAY,
  /** A share of the capacity. An idle machine still has to wake up. */
  floor: 0.01,
};

export const CLUSTERS = {
  /** A total for each must fit in a short table, and stand for more than a few series. */
  most: 6,
  leastMembers: 4,
  /** A profile is averaged down to so many parts: for a week, of six hours. */
  parts: 28,
  /** The weight of each part, beside 1 for the size. Together they count twice as much. */
  shape: Math.sqrt(2 / 28),
  restarts: 5,
};
