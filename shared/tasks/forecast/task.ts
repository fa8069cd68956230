import { READING } from "../../engine/input/steps.ts";
import { each, once } from "../../engine/stage.ts";
import type { Task } from "../../engine/task.ts";
import { lazy } from "../../engine/task.ts";
import type { ForecastResult } from "./result.ts";
import { forecasting } from "./settings.ts";
import { capacity, forecasts } from "./tables.ts";

const stages = lazy(() => import("./stages/index.ts"));

export const forecastTask = {
  name: "forecast" as const,
  command: {
    about: "Forecast each series, and say what runs out and what is too large.",
    groups: ["reading", "selecting", "forecasting", "keeping", "running"],
    borrowed: {
      transform: "For counters: the change a second, or a step. (default: auto, for the metrics that only rise)",
      aggregate: "How the points at one instant or within one --step become one value. Their mean if not given.",
      step: "The time between forecasts. Taken from the data if not given.",
      fill: "zero or previous, where a step without a point has that value. If not given, it is unknown.",
      having: "Keeps the series for which this is true, given points, mean, stddev, min and max.",
    },
  },
  settings: { forecasting },
  tables: [forecasts, capacity],
  workflow: {
    plan: stages("planForecast"),
    steps: [
      ...READING,
      each("shards", "gather-limits", "Gather the limits", stages("gatherLimits")),
      once("fix-horizon", "Fix the horizon", stages("fixHorizon")),
      each("shards", "forecast", "Forecast the series", stages("forecast")),
      once("publish-forecasts", "Publish the forecasts", stages("publishForecasts")),
    ],
  },
  describe: lazy(() => import("./terminal.ts"))("describeForecast"),
} satisfies Task<ForecastResult>;
