import type { RunRef } from "../core/names.ts";

// The layout of the object store. Athena reads every file under a table's folder, so nothing else may live there.

export const SCRATCH = "scratch/";

/** How long AWS keeps working data: a day more than the 14 in which a failed execution can be redriven. */
export const TEMPORARY_DAYS = 15;

export const isScratch = (key: string): boolean => key.startsWith(SCRATCH);

/** What one stage hands to the next. */
export const scratchPrefix = ({ job, runId }: RunRef): string => `${SCRATCH}${job}/${runId}/`;

export const tablePrefix = (table: string, { job, runId }: RunRef): string => `tables/${table}/${job}/${runId}/`;

export const reportPrefix = ({ job, runId }: RunRef): string => `reports/${job}/${runId}/`;

/** What a run leaves for later runs that is too large for the model store. It lasts as long as the run. */
export const learntPrefix = ({ job, runId }: RunRef): string => `learnt/${job}/${runId}/`;

/** Keeps numbered keys in numeric order. */
export const numbered = (index: number): string => String(index).padStart(6, "0");

/** In the model store: a run's model, and its centroids round by round. */
export const modelName = (runId: string): string => `models/${runId}`;
export const roundsPrefix = (runId: string): string => `rounds/${runId}/`;
