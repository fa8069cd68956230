/** What a fit is asked for. The settings of the same names say what each means. */
export interface ClusteringOptions {
  readonly method: "kmeans" | "kshape" | "medoids" | "hierarchical";
  readonly distance?: "euclidean" | "dtw" | "msm";
  /** Steps, or a share of the length such as "5%". */
  readonly band?: number | string;
  readonly linkage?: "ward" | "average" | "complete" | "single";
  /** A number, or a range such as "1..16". */
  readonly k: number | string;
  readonly restarts: number;
  readonly sampleSize?: number;
  readonly seed: number;
  readonly normalize?: "auto" | "z" | "none" | "fleet";
  readonly chunk?: string;
}
