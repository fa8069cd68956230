import type { RunningOut } from "../forecast/result.ts";

export const STATUSES = ["new", "worse", "ongoing", "resolved", "muted"] as const;
export type Status = (typeof STATUSES)[number];

/** Whether people are to be told of it. */
export const isNews = ({ isNew, status }: Pick<Incident, "isNew" | "status">): boolean => isNew || status === "worse";
export const isOpen = (status: Status | null): boolean =>
  status === "new" || status === "worse" || status === "ongoing";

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
  readonly status: Status;
  /** Whether its status is `new`. */
  readonly isNew: boolean;
  /** In the last run that listed it; null if none did. */
  readonly previousStatus: Status | null;
  /** Whether it was still going on in that run, and is now resolved. */
  readonly hasJustEnded: boolean;
}

/** What detection adds to the result of a run or a prediction. */
export interface DetectionResult {
  /** The rows of the tables of these names. */
  readonly anomalies: number;
  readonly incidents: number;
  /** How many of the incidents are new, how many have each status, and how many have just ended. */
  readonly newIncidents: number;
  readonly statuses: Readonly<Record<Status, number>>;
  readonly justEnded: number;
  /** The time of the newest point, in ISO 8601; null if nothing was searched. */
  readonly searchedUntil: string | null;
  /** Whether an earlier run searched the same fleet, and this one has newer points. */
  readonly hasMovedOn: boolean;
  /** Highest score first: the top 10, then the top 100 that are new or worse, then 100 that are or just were open. */
  readonly topIncidents: readonly Incident[];
  /** The series that reach their limit within two weeks: the soonest 20. */
  readonly runningOut: readonly RunningOut[];
}

export type Curves = Readonly<Record<"times" | "observed" | "expected", Float64Array>>;

/** Times are milliseconds since 1970, and a missing value is NaN. */
export interface ShownAnomaly extends Readonly<Record<"start" | "end" | "observed" | "expected" | "score", number>> {
  readonly seriesId: string;
  readonly metric: string;
  /** Such as "spiked to 94.6%, expected 0.467%". */
  readonly what: string;
  /** The series around it. Only the leading anomalies of the leading incidents have them. */
  readonly curves?: Curves;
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
  /** By state, then by score. All of them, unless there are thousands. */
  readonly incidents: readonly ShownIncident[];
}
