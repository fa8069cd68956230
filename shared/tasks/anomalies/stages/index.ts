export { detect } from "./detect.ts";
export { surveyFleet } from "./survey.ts";
