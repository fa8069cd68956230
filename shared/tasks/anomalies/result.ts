export type AnomalyKind = "spike" | "dip" | "shift_up" | "shift_down" | "silent" | "stuck";

/** Anomalies that belong together. */
export interface Incident {
  /** Later runs of the job keep it. */
  readonly id: number;
  /** ISO 8601. */
  readonly start: string;
  readonly end: string;
  /** For people to read, by the job's time zone: from its start until three in four of its anomalies had ended. */
  readonly when: string;
  /** How many series it touched, and the few with the highest scores. */
  readonly series: number;
  readonly seriesIds: readonly string[];
  /** Their share of all series. */
  readonly share: number;
  readonly description: string;
  readonly score: number;
  /** False if an earlier run of the job reported it. */
  readonly isNew: boolean;
}

/** What detection adds to the result of a run or a prediction. */
export interface DetectionResult {
  /** The rows of the tables of these names. */
  readonly anomalies: number;
  readonly incidents: number;
  /** How many of the incidents no earlier run of the job reported. */
  readonly newIncidents: number;
  /** Highest score first: the top 10, and after them the top 100 of the new ones. */
  readonly topIncidents: readonly Incident[];
}

/** One series around its anomaly. Times are milliseconds since 1970, and a missing value is NaN. */
export interface AnomalyChart {
  readonly seriesId: string;
  readonly metric: string;
  readonly kind: AnomalyKind;
  readonly start: number;
  readonly end: number;
  readonly score: number;
  readonly times: Float64Array;
  readonly observed: Float64Array;
  readonly expected: Float64Array;
}

/** What a report can draw. Times are milliseconds since 1970. */
export interface IncidentReport {
  /** False where nothing was looked for: with `--detect none`, or in data without times. */
  readonly searched: boolean;
  /** The top 30, each with charts of its top 6 anomalies. A weak candidate may have no chart. */
  readonly top: readonly (Incident & { readonly charts: readonly AnomalyChart[] })[];
  /** The top 2,000, highest score first. */
  readonly timeline: readonly Readonly<Record<"id" | "start" | "end" | "series" | "score", number>>[];
}
