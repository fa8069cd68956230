import { isoTime } from "../../core/zone.ts";
import { indices, sum } from "../../math/statistics.ts";
import type { Reject } from "../../read/points/rejects.ts";
import { firstWithRows } from "../../read/splits.ts";
import type { Column } from "../../read/table/profile.ts";
import { countPoints, type Series } from "../../series/chunk.ts";
import { GapCounter, type Timing } from "../../series/gaps.ts";
import type { Stores } from "../../stores/stores.ts";
import { mergeRejectSummaries, type RejectSummary } from "../reject-summary.ts";
import { summarizeRun, type TaskResult, type Totals } from "../run-summary.ts";
import type { CheckedRequest, RunState } from "../stage.ts";
import { ingest } from "./ingest.ts";
import { MANIFEST, type Manifest, plan, readSplits } from "./plan.ts";
import { agreeOnValues, isAsAgreed, readValues, type ShardEvidence } from "./values.ts";

/** How an input would be read. Times are ISO 8601 in UTC, and null where it has none. */
export interface Inspection extends Omit<TaskResult, "job" | "runId" | "points">, Timing {
  readonly files: number;
  /** The format, what else was recognised and the columns are those of the first file with any rows. */
  readonly format: string;
  readonly traits: readonly string[];
  readonly columns: readonly Pick<Column, "name" | "kind">[];
  readonly layout: string;
  /** Usable values, before duplicates are merged. */
  readonly points: number;
  /** The first series by id, each with its first points. In a file without times, these have their positions. */
  readonly preview: readonly Preview[];
  /** For each reason, the first row that was set aside. */
  readonly examples: readonly Pick<Reject, "file" | "line" | "reason" | "text">[];
}

interface Preview {
  readonly seriesId: string;
  readonly points: number;
  readonly first: readonly (readonly [time: string | number, value: number])[];
  readonly attributes: Series["attributes"];
}

const PREVIEW = { series: 10, points: 3 };

/** Reads the input by the same stages as a run, and describes it instead of clustering it. The stores are scratch. */
export async function inspect(request: CheckedRequest, stores: Stores): Promise<Inspection> {
  const state = await plan(request, stores);
  for (const split of indices(state.splits)) await ingest(state, split, stores);
  const planned = await MANIFEST.get(stores.objects, state);
  const first = await tour(state, planned, stores);
  const manifest = agreeOnValues(planned, first.evidence);
  const { settings, roles } = manifest;
  const isSettled = first.evidence.every((evidence) => isAsAgreed(evidence, manifest));
  const { series, points, rejectSummary, spacing, preview } = isSettled ? first : await tour(state, manifest, stores);
  const summary = summarizeRun(state, manifest, { series, points, rejectSummary });
  const { job: _job, runId: _runId, ...result } = summary.result;
  const files = (await readSplits(stores.objects, state)).flat().map(({ file }) => file);
  const { source, dialect, columns, conventions } = await firstWithRows({ files, inputs: stores.inputs, settings });
  const traits = [
    ...(source.encoding === "utf-8" ? [] : [source.encoding]),
    ...(dialect.traits ?? []),
    ...new Set(columns.flatMap(({ name, numberStyle: { unit } }) => (unit ? [`${name} in ${unit}`] : []))),
  ];
  const decimal = settings.decimal === undefined && conventions.mark === "," ? "," : undefined;
  const timeFormat = settings.timeFormat ? undefined : (roles.timeFormat ?? conventions.order);
  return {
    format: manifest.format,
    layout: roles.layout,
    ...result,
    points: result.points + rejectSummary.duplicates,
    ...spacing.summary(),
    chosen: { ...result.chosen, decimal, timeFormat },
    files: manifest.files,
    traits,
    columns: columns.map(({ name, kind }) => ({ name, kind })),
    preview,
    examples: rejectSummary.setAside.map(({ example: { file, line, reason, text } }) => ({ file, line, reason, text })),
  };
}

interface Tour extends Totals {
  readonly spacing: GapCounter;
  readonly preview: readonly Preview[];
  readonly evidence: readonly ShardEvidence[];
}

/** Goes through the shards one by one. */
async function tour(state: RunState, manifest: Manifest, stores: Stores): Promise<Tour> {
  const spacing = new GapCounter();
  const rejectSummaries: RejectSummary[] = [];
  const evidence: ShardEvidence[] = [];
  const previews: Preview[] = [];
  let [series, points] = [0, 0];
  for (const shard of indices(state.shards)) {
    const { gathered, ...found } = await readValues({ state, shard, manifest, stores });
    rejectSummaries.push(found.rejectSummary);
    evidence.push(found.evidence);
    series += gathered.series.length;
    points += sum(gathered.series.map(countPoints));
    if (manifest.dated) spacing.add(gathered.series, manifest.settings);
    for (const one of gathered.series.slice(0, PREVIEW.series)) previews.push(previewOf(one, manifest));
  }
  const preview = previews.sort((a, b) => (a.seriesId < b.seriesId ? -1 : 1)).slice(0, PREVIEW.series);
  return { series, points, rejectSummary: mergeRejectSummaries(rejectSummaries), spacing, preview, evidence };
}

function previewOf(series: Series, { dated, roles }: Manifest): Preview {
  const [{ times, values }] = series.tracks;
  const first = Array.from(
    times.subarray(0, roles.layout === "table" ? 0 : PREVIEW.points),
    (time, i) => [dated ? isoTime(time) : time, values[i]] as const,
  );
  return { seriesId: series.id, points: countPoints(series), first, attributes: series.attributes };
}
