import { defineTable } from "../../tables/table.ts";

export const forecasts = defineTable({
  name: "forecasts",
  about: "What each series is expected to do, for every step of the horizon.",
  columns: {
    series_id: ["text", "The series."],
    metric: ["text", "What it measures."],
    time: ["time", "From one step after the input's last time."],
    value: ["number", "The forecast."],
    low: ["number", "The lower edge of the band that --level asks for."],
    high: ["number", "Its upper edge."],
  },
});

export const capacity = defineTable({
  name: "capacity",
  about: "For each series that was forecast: when it runs out, the size that it needs, and how far to trust that.",
  columns: {
    series_id: ["text", "The series."],
    metric: ["text", "What it measures."],
    peak: [
      "number",
      "Its highest recent use, in the limit's units. Of what counts down to its limit, the lowest value.",
    ],
    limit: ["number", "Its capacity, if it has one."],
    reaches_limit_at: ["time", "When its slope gets there, within the horizon. Its last time if it is there already."],
    earliest: ["time", "The earliest that this may be."],
    latest: ["time", "The latest. Null if it may be never."],
    suggested_size: ["number", "The peak, past or forecast, plus --headroom. Null with less than a week of past."],
    frees: ["number", "By how much the limit exceeds that size, or 0."],
    cluster_like: ["text", "For a series with `frees`: the most typical series of its cluster."],
    backtest_error: ["number", "The mean absolute error of forecasts from earlier times, in the series' own unit."],
    naive_error: ["number", "The same for repeating the last season."],
    borrowed: ["boolean", "Whether it is young, and took its pattern from older series."],
  },
});
