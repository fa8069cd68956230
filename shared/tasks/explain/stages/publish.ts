import { group } from "d3-array";
import { hasChanged } from "../../../analysis/causes/move.ts";
import { MATERIAL, PAST } from "../../../analysis/causes/parameters.ts";
import { rankSuspects } from "../../../analysis/causes/ranking.ts";
import type { Change } from "../../../analysis/causes/suspect.ts";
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
import { callsAmong, placeFindings } from "../suspects.ts";
import { causes, differences } from "../tables.ts";
import { wordsFor } from "../words.ts";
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
  const placed = placeFindings(findings, given, manifest);
  const fleet = group(placed, ({ suspect }) => suspect);
  const calls = settings.graph === undefined ? [] : callsAmong(fleet, given, settings.graph);
  const compared = placed.filter(({ verdict }) => verdict !== "new");
  if (compared.length === 0)
    throw new EmptyInputError(
      `No series has ${PAST.least} points before --at and one after. Give more data around it.`,
    );
  const ranking = rankSuspects(compared, fleet, at, calls);

  const words = wordsFor(settings, at, fleet);
  const count = (wanted: Change["verdict"]): number => placed.filter(({ verdict }) => verdict === wanted).length;
  const [material, changed] = [count("material"), count("material") + count("certain")];
  const span = `${wallTime(at, settings.timezone)} to ${words.nameTime(end)} ${settings.timezone}`;
  const summary = [
    `${span}: ${grouped(changed)} of ${grouped(compared.length)} series changed${changed > 0 ? `, ${grouped(material)} materially` : ""}`,
    ...words.summarize(ranking),
  ];
  const ranked = ranking.suspects.map((one) => ({
    suspect: one.name,
    name: words.nameSuspect(one.name),
    score: one.score,
    start: isoTime(one.start),
    when: words.nameTime(one.start),
    description: words.describeSuspect(one),
    material: words.materialityOf(one),
  }));
  const rows = ranked.map((one, i) => ({ ...one, rank: i + 1, start_time: ranking.suspects[i].start }));
  await writeTable(objects, state, causes, rows);
  await writeTable(objects, state, differences, placed.map(differenceRow));

  const stored = shards.flatMap(({ charts }, shard) => charts.map((range) => ({ ...range, shard })));
  const charted = await mapReads(chartedChanges(ranking), async (change) => {
    const [range] = stored.filter(({ id }) => id === change.id);
    return { ...change, course: await COURSES.at(range.shard).get(objects, state, range) };
  });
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
    pageOf: (result) => causesPage(result, charted, words, { timezone: settings.timezone, high: end }),
  });
}

function differenceRow(one: Change): Row<typeof differences> {
  const { id, metricName, expected, observed, size } = one;
  const start = hasChanged(one) ? one.start : null;
  return { ...one, series_id: id, metric: metricName, change: observed - expected, start_time: start, score: size };
}
