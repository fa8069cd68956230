export { level, planLevels } from "./level.ts";
export { publishLevels } from "./publish.ts";
