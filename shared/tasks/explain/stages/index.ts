export { compareShard } from "./compare.ts";
export { fixMoment, planExplaining } from "./plan.ts";
export { publishCauses } from "./publish.ts";
