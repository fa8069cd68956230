// What `seriesflock/cdk` exports. Everything here keeps working in every later release.

export type { JobProps } from "../shared/cloud/deployment.ts";
export type { SeriesFlockProps } from "./props.ts";
export { SeriesFlock } from "./series-flock.ts";
