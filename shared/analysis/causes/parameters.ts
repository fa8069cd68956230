// Every threshold of the search for causes. A deviation is a standard deviation of what a series' past left unexplained.

import { HOUR, MINUTE, SECOND } from "../../core/duration.ts";

export const PAST = {
  /** Points. Fewer show no spread, and more add only time. */
  least: 5,
  most: 50_000,
  /** The past holds at least so many stretches like the one before the moment, to show how one differs from the next. */
  stretches: 4,
  /** The past is cut into so many parts, to see how far the series strays in each. */
  parts: 12,
  /** The share of those parts that stay within the usual. The others may hold earlier incidents. */
  usual: 0.8,
};

/** What is near the moment: the longer of the two. A change may begin half as long before it, and counts less after. */
export const NEAR = { points: 12, time: 2 * HOUR };

export const CHANGE = {
  /** Deviations. Among thousands of series, each searched at every place and length, chance reaches about 5. */
  certain: 6,
  /** Deviations. Once something has certainly changed, this is enough for a lead. */
  likely: 3,
  /** A share of its certainty. One wild point is the commonest accident in real noise. */
  lone: 1 / 3,
  /** A share of the expected value, and of the past's range. However steady a series is, so small a move is slight. */
  slight: 0.05,
  /** A size. A series that was always 0, or has gone silent, has no scale. It counts as a steady one that falls to 0. */
  unscaled: 20,
  /** A share of 1 or 100. What stays this near to either is a rate of success, and is sized by its failures. */
  nearlyFull: 0.99,
};

export const MATERIAL = {
  /** A share of the expected value, and the deviations by which a change must exceed that. */
  share: 0.2,
  margin: 2,
  /** Points. Fewer cannot show that a change lasts. */
  leastPoints: 3,
  /** Time. What is over sooner, such as the burst of a restart, has done no lasting harm. */
  brief: 10 * MINUTE,
  /** Thirds of its length. A change that is fading, as while caches fill, is judged as it will be this much later. */
  ahead: 2,
};

/** A silence is so many times the longest gap among the last so many points of the past. */
export const SILENCE = { gaps: 4, points: 500 };

/** What is left of a weight or a score in the worst case. None is 0, since each sign can mislead. */
export const LEFT = {
  /** Of a metric that moved everywhere. That is how a symptom looks, and a source has something of its own. */
  widespread: 0.5,
  /** Of a suspect's other metrics, if it has that of the symptom. */
  otherMetric: 0.5,
  /** Of a suspect in which the symptom's metric did not move at all, and of one in which it took another course. */
  unmoved: 0.25,
  unlike: 0.125,
  /** Of a suspect that moved long after a stronger one. */
  late: 0.35,
  /** Of the suspect that showed the symptom: whoever asks has looked there. */
  target: 0.2,
  /** Of a suspect whose callees explain it fully, or that the symptom does not depend on. */
  victim: 0.1,
  /** Of a suspect that lacks the trait which the others share. */
  apart: 0.5,
};

export const RANKING = {
  /** Suspects. The weaker ones are not ranked, since each is compared with every other. */
  most: 1000,
  /** Each further metric of a suspect counts this share of the one before, since metrics often say the same. */
  furtherMetric: 0.5,
  /** Courses are compared as the means of so many parts of the time after the moment. */
  parts: 24,
  /** A share of its height. The symptom is under way from the first part that reaches this. */
  begun: 0.15,
  /** Time. A lead of this, or of one step, counts half: scrapes and rates blur the start of a change by as much. */
  blur: 30 * SECOND,
  /** A share of the first score. Suspects that reach it at the same time cannot be told apart. */
  alike: 0.8,
  /** The share of the suspects that a shared trait must be true of, and the chance below which it is no accident. */
  mostly: 0.6,
  significance: 0.01,
};
