/** Anomalies that belong together. */
export interface Incident {
  /** Later runs of the job keep it. */
  readonly id: number;
  /** ISO 8601. */
  readonly start: string;
  readonly end: string;
  /** False if it lasts to the end of the input. `end` is then only how far it has been seen. */
  readonly hasEnded: boolean;
  /** The same span for people to read, by the job's time zone. */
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

/** Times are milliseconds since 1970, and a missing value is NaN. */
export interface ShownAnomaly {
  readonly seriesId: string;
  readonly metric: string;
  /** Such as "spiked to 94.6%, expected 0.467%". */
  readonly what: string;
  readonly start: number;
  readonly end: number;
  readonly observed: number;
  readonly expected: number;
  readonly score: number;
  /** The series around it. Only the leading anomalies of the leading incidents have them. */
  readonly curves?: Readonly<Record<"times" | "observed" | "expected", Float64Array>>;
}

export interface ShownIncident extends Incident {
  /** First the one that its description names, and then the others that did the same. */
  readonly anomalies: readonly ShownAnomaly[];
  /** How many more it has. */
  readonly omitted: number;
}

/** What a report shows. */
export interface IncidentReport {
  /** The first and last time that was searched. None with `--detect none`, or in data without times. */
  readonly searched?: readonly [from: number, until: number];
  /** Highest score first. All of them, unless there are thousands. */
  readonly incidents: readonly ShownIncident[];
}
