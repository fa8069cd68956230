export { compare } from "./compare.ts";
export { hasModel, planPrediction } from "./plan.ts";
export { predict } from "./predict.ts";
export { publishPrediction } from "./publish.ts";
