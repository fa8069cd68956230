// What a job has reported, so that a later run knows an incident again. Each run carries it forward. The field names are
// part of the stored format, and those that are optional are not in format 2.

import type { Span } from "../../../analysis/workloads/labels.ts";
import { DamageError } from "../../../core/errors.ts";
import type { RunRef } from "../../../core/names.ts";
import type { TaskResult } from "../../../engine/run-summary.ts";
import { wasTold } from "../../../engine/told.ts";
import { learntPrefix } from "../../../stores/keys.ts";
import { unpack } from "../../../stores/pack.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { type RunRecord, recordsOf } from "../../../tables/records.ts";
import type { Status } from "../result.ts";
import { incidents } from "../tables.ts";
import { loadBaselines } from "./baselines.ts";
import type { ListedAnomaly } from "./slots.ts";

export type ReportedAnomaly = Pick<ListedAnomaly, "seriesId" | "start" | "end" | "kind" | "ongoing" | "incident"> &
  Partial<ListedAnomaly> & {
    /** False once it has been found again, and the list has a newer form of it. */
    readonly isLatest?: boolean;
  };

/** How large an incident was when it was last told. */
export interface Extent {
  readonly series: number;
  /** Its strongest anomaly that has a size. */
  readonly lead?: Pick<ListedAnomaly, "subject" | "observed" | "expected">;
}

export interface ReportedIncident {
  readonly id: number;
  readonly status: Status;
  readonly hasEnded: boolean;
  /** Absent if it has always been muted. */
  readonly told?: Extent;
}

/** The time that the job has searched without a break. */
export interface Searched extends Span {
  /** The lowest hashes of the series' ids, by which a run on another fleet is told from a later one on the same. */
  readonly sketch?: readonly number[];
}

export interface Reported {
  readonly nextId: number;
  /** The latest first. */
  readonly anomalies: readonly ReportedAnomaly[];
  readonly incidents?: readonly ReportedIncident[];
  readonly searched?: Searched;
}

export const reportedKey = (run: RunRef): string => `${learntPrefix(run)}reported`;

/** As of the job's newest run or prediction that was told, other than this one. */
export async function loadReported(
  { objects, models }: Pick<Stores, "objects" | "models">,
  run: RunRef,
): Promise<{ reported: Reported; warnings: string[] }> {
  const nothing = { nextId: 1, anomalies: [], incidents: [] };
  try {
    for await (const record of recordsOf(models, run.job)) {
      const key = reportedKey(record);
      const bytes = record.runId !== run.runId && incidents.name in record.tables && (await objects.get(key));
      if (!bytes || !(await wasTold(models, record))) continue;
      const reported = unpack<Reported>(bytes, objects.address(key));
      const searched = reported.incidents ? reported.searched : await searchedInFormat2(objects, record, reported);
      return { reported: { ...reported, searched }, warnings: [] };
    }
    return { reported: nothing, warnings: [] };
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    return { reported: nothing, warnings: [`All incidents count as new, and their ids start again. ${error.message}`] };
  }
}

/** Format 2 does not say how far it searched. Its history shows that, or the points that its model kept. */
async function searchedInFormat2(objects: ObjectStore, record: RunRecord, { anomalies }: Reported): Promise<Searched> {
  const { history, modelRunId = record.runId } = record.result as TaskResult & { modelRunId?: string };
  let end = anomalies.reduce((latest, one) => Math.max(latest, one.end), Date.parse(history?.to ?? "") || 0);
  for await (const baselines of loadBaselines(objects, { job: record.job, runId: modelRunId }, [0, 1])) {
    end = baselines.reduce((latest, { times }) => Math.max(latest, times[times.length - 1]), end);
    break;
  }
  return { start: Number.NEGATIVE_INFINITY, end };
}
