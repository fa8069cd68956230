export { align, fixClock, planCorrelating } from "./align.ts";
export { pair } from "./pair.ts";
export { publishPairs } from "./publish.ts";
