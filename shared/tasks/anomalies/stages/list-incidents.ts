import { figure } from "../../../core/figures.ts";
import { isoTime } from "../../../core/zone.ts";
import type { RunState } from "../../../engine/stage.ts";
import { wallTime } from "../../../report/kit/axes.ts";
import type { Stores } from "../../../stores/stores.ts";
import { writeTable } from "../../../tables/write.ts";
import type { DetectionResult, IncidentReport } from "../result.ts";
import { anomalies, incidents } from "../tables.ts";
import { FOUND } from "./detect.ts";
import { FLEET } from "./survey.ts";

export interface Listed {
  readonly result: DetectionResult;
  readonly report: IncidentReport;
  readonly warnings: readonly string[];
}

/** Groups the shards' anomalies into incidents, and writes both tables. */
export async function listIncidents(state: RunState, { objects }: Stores): Promise<Listed> {
  const { searches, timezone } = await FLEET.get(objects, state);
  const found = searches ? (await FOUND.all(objects, state, state.shards)).flat() : [];
  found.sort((a, b) => b.score - a.score || (a.id < b.id ? -1 : 1));
  const all = found.map(({ id, time, observed, expected, score }, i) => ({
    id: i + 1,
    start: isoTime(time),
    end: isoTime(time),
    when: wallTime(time, timezone),
    series: 1,
    seriesIds: [id],
    share: Number.NaN,
    description: `${id} was ${figure(observed)}, expected ${figure(expected)}`,
    score,
    isNew: true,
  }));
  const rows = found.map((one, i) => ({
    ...one,
    ...all[i],
    series_id: one.id,
    incident: i + 1,
    start_time: one.time,
    end_time: one.time,
    kind: one.observed > one.expected ? "spike" : "dip",
    is_new: true,
  }));
  await Promise.all([writeTable(objects, state, anomalies, rows), writeTable(objects, state, incidents, rows)]);
  return {
    result: { anomalies: all.length, incidents: all.length, newIncidents: all.length, topIncidents: all.slice(0, 100) },
    report: {
      searched: searches,
      top: all.slice(0, 30).map((incident) => ({ ...incident, charts: [] })),
      timeline: found
        .slice(0, 2000)
        .map(({ time, score }, i) => ({ id: i + 1, start: time, end: time, series: 1, score })),
    },
    warnings: [],
  };
}
