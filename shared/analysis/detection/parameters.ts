// Every threshold of detection. A deviation is a robust standard deviation. A ratio is the size of an event over the
// size that its series reaches in the ordinary course of things.

import { DAY, HOUR, MINUTE, WEEK } from "../../core/duration.ts";

export const SCORE = {
  /** The score that is listed by default, and the ratio that reaches it. */
  listed: 5,
  listedRatio: 1.5,
  /** Times the listed ratio. Beyond this an event is certain, and only its salience adds to its score. */
  certain: 2,
  /** What an event adds to the listed score, as a share of it, if it is barely listed and has a salience of 1. */
  gain: 0.4,
  /** A weak candidate that would add this share gets half of the listed score. */
  half: 0.3,
};

export const SERIES = {
  /** Points. Fewer show nothing of what is normal. */
  leastPoints: 12,
  /** Candidates, of a series or a piece of one. */
  mostCandidates: 300,
  /** Time. With less, a series cannot know its daily rhythm, and borrows its peers'. */
  ownRhythmFrom: 2.75 * DAY,
};

export const TRANSIENTS = {
  /** Deviations. Where an excursion begins, and the least that its peak is measured against. */
  excursion: 2.5,
  ceiling: 4,
  /** A height is a habit if it is reached once in so many points, but at least 3 and at most 24 more times. */
  pointsForHabit: 25,
  habitRanks: [3, 24],
  /** Brief events come cheaper: for windows shorter than this time, so many more times make a habit. */
  brief: HOUR,
  briefHabitRank: 8,
  /** The Pareto index of the heaviest tail that falls may have by habit. Those beyond it are outages, however often they come. */
  tailOfFalls: 3,
  /** How far a habit itself may be exceeded. */
  overHabit: 1.3,
  /** Windows. With fewer of one width in a series, their deviation cannot be told. */
  leastWindows: 12,
  /** A share of what independent noise would give. No window's deviation counts as less. */
  leastDeviation: 0.3,
  /** Points. A model that is fitted to few lies too close to them, so the deviation counts more, by this over their number. */
  doubt: 12,
  /** Deviations. An event goes on while it keeps half its height, or this much. */
  lasting: 8,
};

export const CHANGES = {
  /** Deviations of the level's moves elsewhere: the least that a move is measured against. */
  ceiling: 3,
  /** A jump that is made this many more times is a habit. A shift and its recovery are two. */
  habitRank: 6,
  /** Deviations of a point. The level's moves elsewhere count as no smaller. */
  leastDeviation: 0.7,
  /** A share of the series. In the search for the steepest move, each counts as taking so much longer. */
  brief: 0.02,
  /** A move is a jump if this share of it comes at once. */
  sudden: 0.6,
  /** A share of a move, by which the level must follow it. */
  followed: 0.5,
  /** How many times more a slope must stand out in a series that is too short to show its rhythm. */
  withoutRhythm: 2.5,
  /** A share of the time until it ends. A slope that starts sooner may always have been there. */
  past: 0.2,
  /** An event of this many points is called a shift if it lasts a day, or still goes on. */
  leastPoints: 6,
  leastTime: DAY,
};

export const ERRATIC = {
  /** The noise is measured in at most so many blocks, of at least so many points. */
  mostBlocks: 48,
  leastPoints: 12,
  /** Moves, of each block. */
  sampled: 48,
  /** Deviations. No move counts for more, so that a spike is no noise. */
  mostMove: 8,
  /** Blocks. */
  leastLength: 4,
  /** How many times the noise must grow, and by how many standard errors, to be listed. */
  factor: 2.5,
  significance: 6,
};

export const OUTAGES = {
  /** Steps. Gaps up to this long, and runs of one value up to this long, are ordinary anywhere. */
  gap: 3,
  run: 5,
  /** One that is about as long as this many others is a habit. */
  habitRank: 3,
  /** An outage's length says less and less about how bad it is. */
  mostRatio: 10,
  /** Time. A series that starts this near to another's end, or within 3 steps, takes its place. */
  handover: 15 * MINUTE,
  /** Time. A series that often reaches a ceiling may rest there this long. */
  atCeiling: 12 * HOUR,
};

/** Whether a change matters is another question than whether it is certain. */
export const MATTERS = {
  /** A share of the expected value. */
  leastChange: 0.02,
  /** Shares of the range that the series routinely covers, for a blip and for anything longer. */
  ofRange: { blip: 0.15, other: 0.05 },
  /** A metric's scale is this share of its lively series' deviation, plus that of the range of their levels. */
  ofDeviation: 0.15,
  ofLevels: 0.015,
  /** Time. An event of one or two points that is over this soon is a blip. */
  blip: HOUR,
  /** Deviations. A series whose level is nearer to 0 is idle, and has no scale of its own. */
  idle: 4,
  /** Prominence is a change over these shares of the series' root mean square error and of its whole range. */
  prominence: { ofError: 0.4, ofRange: 0.03, usual: 10 },
  /** The most that a change counts in routine ranges. */
  mostRanges: 20,
  /** An event that is rare but not prominent brings less to an incident. This is the weight of its prominence. */
  prominenceInCompany: 0.75,
};

export const STRAYS = {
  /** Time. With more, a series knows its own week, and is judged by its peers only if they bring its mean error down to a share. */
  ownWeekFrom: 2 * WEEK,
  gain: 0.7,
  /** Points. A series that makes a move so much sooner or later than its peers has had one event, not two. */
  lag: 3,
};

/** Many series give noise many chances, and show how heavy its tail is. */
export const FLEET = {
  /** Series. Metrics with fewer are taken together. */
  leastSeries: 5,
  /** For each series and week: how often noise alone may be listed. */
  falseAlarms: 0.0005,
  /** The same for a small fleet as a whole. */
  leastFalseAlarms: 0.25,
  /** Points. Events this long have a tail of their own. */
  longFrom: 12,
  /** By how much the count of noise falls with each factor of 1.5 in its ratio: as presumed, and at the slowest. */
  priorFall: 0.2,
  slowestFall: 0.75,
  /** How many such bands, from a ratio of 1 up, are counted. */
  bands: 4,
  /** How many events the presumption is worth. */
  priorCount: 20,
  /** An event is listed if it is so many times the ratio that only so many others exceed. */
  farBeyond: 4,
  nearlyAll: 4,
  /** A share of the series. If silences start at more different times than that, series come and go. */
  comingAndGoing: 1 / 8,
};

export const INCIDENTS = {
  /** How far apart anomalies may start: a step or this time, or for a long one up to this many steps. */
  reach: 2 * MINUTE,
  reachSteps: 6,
  /** How many bursts that are mere chance to put up with, for each that is real, and in all. */
  falseBursts: 0.05,
  mostFalseBursts: 0.5,
  /** Times the mean rate of anomalies. Noise that grows with the load may come so much more often in a busy hour. */
  busiest: 1.5,
  /** A burst has this many times the usual count, such as that of so many windows just before it. */
  excess: 3,
  windowsBefore: 6,
  /** The days on which to look for the same again. They take in like days on both sides of a weekend. */
  otherDays: [-7, -3, -2, -1, 1, 2, 3, 7],
  /** A burst is routine if so many of them have one at about that time, and at most so many times weaker. */
  routine: { days: 3, weaker: 1.5 },
  /** Time. A briefer jolt in several metrics of one entity is news, even if other days have their own. */
  jolt: 5 * MINUTE,
  /** Deviations for each point of score: five series at 10 deviations are listed together, or forty at 3.5. */
  deviationsAPoint: 4.4,
};
