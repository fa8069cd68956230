export { detect, detectByModel } from "./detect.ts";
export { surveyFleet } from "./survey.ts";
