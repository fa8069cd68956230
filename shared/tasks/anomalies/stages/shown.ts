// The incidents as a report shows them.

import type { Settings } from "../../../core/settings/index.ts";
import type { RunState } from "../../../engine/stage.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import { describeAnomaly } from "../describe.ts";
import type { Incident, ShownIncident } from "../result.ts";
import { CURVES, type Member } from "./slots.ts";

/** These bound a report's size. Once the bytes are used up, each further incident keeps the two that it may name. */
const MOST = { incidents: 2000, anomalyBytes: 1.5e6 };
/** What an anomaly takes besides its series' id. */
const BYTES_EACH = 110;

/** How many charts an incident has, by its rank. */
const chartsOf = (rank: number): number => (rank < 30 ? 6 : rank < 200 ? 2 : 0);

export interface Summary {
  readonly incident: Incident;
  readonly members: readonly Member[];
  /** The members that its description names, and then the others that did the same. */
  readonly named: readonly Member[];
}

const PLACES = { new: 0, worse: 0, ongoing: 1, resolved: 3, muted: 4 };
const placeOf = ({ incident }: Summary): number => PLACES[incident.status] - Number(incident.hasJustEnded);

/** `all` come highest score first. What is news goes before what is known, however strong that was. */
export function showIncidents(
  objects: ObjectStore,
  state: RunState,
  settings: Settings,
  all: readonly Summary[],
): Promise<ShownIncident[]> {
  let room = MOST.anomalyBytes;
  const ordered = all.toSorted((a, b) => placeOf(a) - placeOf(b));
  const chosen = ordered.slice(0, MOST.incidents).map(({ incident, members, named }, rank) => {
    const bytes = BYTES_EACH + Buffer.byteLength(named[0].seriesId);
    const shown = [...new Set([...named, ...members])].slice(0, Math.max(2, room / bytes));
    room -= bytes * shown.length;
    const charts = named.flatMap(({ chart }) => chart ?? []).slice(0, chartsOf(rank));
    return { ...incident, shown, charts, omitted: members.length - shown.length };
  });
  return mapReads(chosen, async ({ shown, charts, ...incident }) => {
    const read = await Promise.all(charts.map((chart) => CURVES.at(chart.shard).get(objects, state, chart)));
    const anomalies = shown.map((member) => {
      const { seriesId, metric, start, end, observed, expected, score, chart } = member;
      const [what, curves] = [describeAnomaly(member, settings), chart && read[charts.indexOf(chart)]];
      return { seriesId, metric, what, start, end, observed, expected, score, curves };
    });
    return { ...incident, anomalies };
  });
}
