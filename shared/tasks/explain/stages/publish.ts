import { hasChanged } from "../../../analysis/causes/move.ts";
import { MATERIAL, PAST } from "../../../analysis/causes/parameters.ts";
import { rankSuspects } from "../../../analysis/causes/ranking.ts";
import { EmptyInputError } from "../../../core/errors.ts";
import { nameSeries } from "../../../core/series-names.ts";
import { counted, grouped, listed, quoted } from "../../../core/wording.ts";
import { isoTime, wallTime } from "../../../core/zone.ts";
import { mergeTotals, type Totals } from "../../../engine/run-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { Stores } from "../../../stores/stores.ts";
import type { Row } from "../../../tables/table.ts";
import { writeTable } from "../../../tables/write.ts";
import { publish, readManifest } from "../../per-series.ts";
import { causesPage, chartedChanges } from "../report.ts";
import type { ExplainResult } from "../result.ts";
import type { ExplainSettings } from "../settings.ts";
import { type Placed, placeFindings } from "../suspects.ts";
import { causes, differences } from "../tables.ts";
import { Words } from "../words.ts";
import { COURSES, FINDINGS } from "./compare.ts";
import { CALLS, MOMENT } from "./plan.ts";

const LISTED = 10;

export async function publishCauses(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [manifest, shards, { at, end }, given] = await Promise.all([
    readManifest<ExplainSettings>(state, stores),
    FINDINGS.all(objects, state, state.shards),
    MOMENT.get(objects, state),
    CALLS.get(objects, state),
  ]);
  const { settings } = manifest;
  const findings = shards.flatMap((shard) => shard.findings).sort((a, b) => (a.id < b.id ? -1 : 1));
  const { placed, fleet, calls } = placeFindings(findings, given, settings, manifest.roles);
  const compared = placed.filter(({ verdict }) => verdict !== "new");
  if (compared.length === 0)
    throw new EmptyInputError(
      `No series has ${PAST.least} points before --at and one after. Give more data around it.`,
    );
  const ranking = rankSuspects(compared, fleet, at, calls);

  const words = new Words(settings, at, fleet);
  const count = (wanted: Placed["verdict"]): number => placed.filter(({ verdict }) => verdict === wanted).length;
  const [material, changed] = [count("material"), count("material") + count("certain")];
  const span = `${wallTime(at, settings.timezone)} to ${words.time(end)} ${settings.timezone}`;
  const summary = [
    `${span}: ${grouped(changed)} of ${grouped(compared.length)} series changed${changed > 0 ? `, ${grouped(material)} materially` : ""}`,
    ...words.summary(ranking),
  ];
  const ranked = ranking.suspects.map((one) => ({
    suspect: one.name,
    name: words.name(one.name),
    score: one.score,
    start: isoTime(one.start),
    when: words.time(one.start),
    description: words.suspect(one),
    material: words.materiality(one),
  }));
  const rows = ranked.map((one, i) => ({ ...one, rank: i + 1, start_time: ranking.suspects[i].start }));
  await writeTable(objects, state, causes, rows);
  await writeTable(objects, state, differences, placed.map(differenceRow));

  const charted = await mapReads(chartedChanges(ranking), async (change) => ({
    change,
    course: await COURSES.at(Number(change.course?.shard)).get(objects, state, change.course),
  }));
  const fresh = placed.filter(({ verdict }) => verdict === "new");
  const unmeasured = [...new Set(calls.flat())].filter((name) => !fleet.has(name));
  return publish<ExplainResult>(state, stores, {
    manifest,
    totals: shards.map((shard): Totals => shard).reduce(mergeTotals),
    tables: [causes, differences],
    doubts: [
      fresh.length > 0 &&
        `${counted(fresh.length, "series has", "series have")} no past to compare with, such as ${nameSeries(fresh[0].id, fresh[0].metricName, manifest.roles.id)}. For replaced pods, --workload names the labels that stay.`,
      unmeasured.length > 0 &&
        `--graph has names with no series, which are taken to pass faults on: ${listed(unmeasured.map(quoted), 3)}.`,
      compared.every(({ points }) => points < MATERIAL.leastPoints) &&
        `With fewer than ${MATERIAL.leastPoints} points after --at, a burst cannot be told from a change that lasts.`,
    ],
    own: { compared: compared.length, changed, material, at: isoTime(at), summary, causes: ranked.slice(0, LISTED) },
    pageOf: (result) => causesPage(result, charted, words, { at, end }, settings.timezone),
  });
}

function differenceRow(one: Placed): Row<typeof differences> {
  const { id, metricName, expected, observed, size } = one;
  const start = hasChanged(one) ? one.start : null;
  return { ...one, series_id: id, metric: metricName, change: observed - expected, start_time: start, score: size };
}
