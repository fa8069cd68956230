// Every threshold of the words.

export const TRUTH = {
  /** A share of the members. A statement is made only if it holds for so many. */
  most: 0.9,
  /** Standard errors. Where a sample stands for the cluster, its share must be higher by so many. */
  margin: 2,
  /** A share of a figure, or of the swing that it is part of. Members that differ by more get a range in its place. */
  alike: 0.4,
};

export const RHYTHM = {
  /** The least of `Component.regularity` that is worth a word. */
  regular: 0.2,
  /** A share of the series' usual range. Beside a ramp, any ripple repeats a little. */
  leastSwing: 0.03,
  /** Days. With fewer, some days of the week have been seen only once. */
  daysForWeek: 13,
  /** A share of the day. Members' own peaks are said to fall in a part of the day if it is no longer. */
  widestPeaks: 0.5,
};

export const SHAPE = {
  /** A share of the members, which must resemble a shape as a whole. What is said of it must hold for `TRUTH.most`. */
  resembling: 2 / 3,
  /** A share of the length: the start or the end of a trend. */
  end: 1 / 30,
  /** Peaks and dips. More are not listed. */
  mostTurns: 4,
  /** A share of the range. A noisier curve is smoothed further. */
  calm: 0.03,
  /** It is then averaged over one of so many parts of its length to either side, by the first that calms it. */
  smoothing: [96, 48, 30],
  /** The same for its broad outline. */
  broad: 20,
  /** A share of the range, by which a curve must fall between two peaks. A day's shape is known more exactly. */
  valley: { withinDay: 0.13, otherwise: 0.4 },
  /** A share of the range. A lower peak is not worth a word. */
  leastHeight: 0.35,
  /** The correlation that the named turns must have with the median curve, which may have many more. */
  named: 0.5,
  /** The correlation with their common curve at which members move together. */
  together: 0.7,
};

export const TEXTURE = {
  /** Times the width of the usual range, from the middle. Normal noise stays under 1.6. */
  burst: 2.5,
  /** Shares of 100%, or else of a large value in the fleet. An idle series is mostly under the one, and never over the other. */
  idle: { usually: 0.05, always: 0.1 },
  /** A share of the level: the widest usual range of a steady series. */
  steady: 0.25,
  /** Lag-1 autocorrelations. */
  memory: { noisy: 0.5, drifting: 0.7, wandering: 0.9 },
};

export const KIND = {
  /** Metrics in a kind's name. */
  traits: 3,
  /** Between which shares of the fleet most members' means must rank. The first that fits is said. */
  levels: [
    ["very high", 0.85, 1],
    ["very low", 0, 0.2],
    ["high", 0.5, 1],
    ["low", 0, 0.5],
    ["middling", 0.15, 0.85],
  ] as const,
};
