export { forecast } from "./forecast.ts";
export { fixHorizon, gatherLimits, planForecast } from "./plan.ts";
export { publishForecasts } from "./publish.ts";
