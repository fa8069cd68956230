// Every threshold of the model. A deviation is a robust standard deviation of a series' residuals.

import { DAY, HOUR, MINUTE } from "../../core/duration.ts";

export const RHYTHM = {
  /** Cycles. With fewer, most slots have been seen only once. */
  leastCycles: 1.75,
  /** Cycles. A slot's median takes at most so many, spread over the series; more would barely move it. */
  mostCycles: 31,
  /** Days. Each day of the week gets a profile of its own only once it has been seen three times. */
  daysForWeekdays: 21,
  /** A finer model must bring the held-out error down to this share, so that chance seldom picks it. */
  gain: 0.97,
  /** Times the coarser profile's mean error. Two values of one slot that lie farther apart are not both ordinary. */
  split: 10,
  /** A share of the level. In a slot this quiet, as in a night of zeros, a series says nothing about its level. */
  dormant: 0.1,
  /** A share of the level. Over a level that moves less, a sum and a product are the same model. */
  steady: 0.1,
  /** Cells for each point. Short bursts of points, far apart, would leave the table of cycles almost empty. */
  mostCells: 8,
};

export const TREND = {
  /** Time. The level is a running median of blocks this long. */
  block: 6 * HOUR,
  /** Blocks on each side. What lasts under a day and a half is therefore an event, and what lasts longer a level. */
  reach: 6,
  reachAtStart: 3,
  /** At an end the level goes on along its slope, if that is at most so many times the slope before. */
  steeper: 2,
  /** A share of that slope, by which it may be off. */
  slack: 0.5,
  /** Times the usual difference between blocks. A level that moves by more does so in one step, not on a slope. */
  step: 4,
};

export const CALENDAR = {
  /** Deviations. A date's effect must exceed this over the root of the times that it was seen, and 1 in any case. */
  significance: 4,
  /** How many calendars may add their effects, such as the time of day, the month's end and the date. */
  mostUsed: 3,
  /** Time. Two months show a month's end twice. */
  monthlyFrom: 58 * DAY,
};

export const SPREAD = {
  /** The most of the noise that may grow with the expected value. The rest remains where that value is 0. */
  mostGrowth: 0.9,
  /** A share of their mean. Expected values that vary by less cannot show whether the noise grows with them. */
  telling: 0.05,
  /** A share of the smallest change in the series. Without it, any move of a flat series would be infinitely rare. */
  grain: 0.1,
  /** Standard errors. A slot has a spread of its own only if it exceeds that of the others by more. */
  significance: 2,
};

/** What happens around the same hour on many days, or in most weeks, is routine though its minute varies. */
export const LEEWAY = {
  /** Shares of the days for rises and for falls, and a least number of days. Outages that come often would meet at some hour on a fifth. */
  daysAbove: 0.2,
  daysBelow: 0.5,
  leastDays: 3,
  /** Deviations. Noise, and a ramp that comes a little early, reach this far on many days, and need no leeway. */
  noise: 5,
  /** Time. What is briefer is no job. */
  leastLength: 5 * MINUTE,
  /** A share of the leeway, by which the routine itself may vary. */
  variation: 0.25,
  /** Time. What is expected may come this much early or late, as a job does, or everything after a change of clocks. */
  time: HOUR,
  /** Deviations. A point that is nearer to its expected value is plain noise, and is left as it is. */
  plain: 2,
};

export const PEERS = {
  /** Series. A median needs a few, and gains little from more. */
  least: 5,
  most: 31,
  /** The share of a series' variance that the peers' curve must explain to stand in for its rhythm. */
  explained: 0.25,
  /** The share at which no better fit is looked for. */
  close: 0.9,
  /** Points. Among fewer, one half fits better than the whole by chance. */
  leastToHalve: 96,
  /** Times the usual spread among peers. That of so few varies by half through chance alone. */
  disagreement: 1.5,
  /** A share of the curve's range. A rhythm goes no farther below its 20th percentile. */
  belowFloor: 0.15,
};
