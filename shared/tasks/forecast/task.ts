import { READING } from "../../engine/input/steps.ts";
import { each, once } from "../../engine/stage.ts";
import { lazy, type Task } from "../../engine/task.ts";
import { OF_WHOLE_SERIES } from "../borrowed.ts";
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
      ...OF_WHOLE_SERIES,
      step: "The time between forecasts. Taken from the data if not given.",
      fill: "zero or previous, where a step without a point has that value. If not given, it is unknown.",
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
