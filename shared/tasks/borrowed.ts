/** The help for the settings of preparing that every task on whole series has flags for. */
export const OF_WHOLE_SERIES = {
  transform: "For counters: the change a second, or a step. (default: auto, for the metrics that only rise)",
  aggregate: "How the points at one instant or within one --step become one value. Their mean if not given.",
  step: "The length of time that --aggregate merges, and that an increase is over.",
  having: "Keeps the series for which this is true, given points, mean, stddev, min and max.",
};
