// What `seriesflock/cdk` exports. Everything here keeps working in every later release.

export type { JobProps, SourceProps } from "../shared/cloud/deployment.ts";
export type { NotifyProps, SeriesFlockProps } from "./props.ts";
export { SeriesFlock } from "./series-flock.ts";
