import { MANIFEST, readSplit } from "../../../engine/input/plan.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { indices } from "../../../math/statistics.ts";
import { Catalog } from "../../../read/points/catalog.ts";
import { timesOf } from "../../../read/points/points.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import { type Findings, splitReader } from "../../../read/split-reader.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ByteRange, Stores } from "../../../stores/stores.ts";
import { Collector } from "../statistics/collector.ts";
import { distributionOf } from "../statistics/distribution.ts";
import { dimensionHash, encodeWindows, type SeriesName } from "../statistics/series.ts";
import { type Activity, mergeActivity } from "../statistics/watermark.ts";
import type { Extent } from "./arrivals.ts";
import { DROP } from "./drop.ts";
import { lateEventFilter } from "./late-events.ts";
import { rulesOf } from "./rules.ts";
import { pageOf } from "./state.ts";

/** Some of a series' new windows, encoded. */
interface Sketches extends SeriesName {
  readonly windows: Float64Array;
}

/** Where some of a page's sketches lie. */
export interface Spill {
  readonly page: number;
  readonly split: number;
  readonly spill: number;
  readonly range: ByteRange;
}

interface Sketched {
  readonly spills: readonly Spill[];
  readonly activity: readonly Activity[];
  /** By the file's key. */
  readonly extents: [string, Extent][];
  readonly findings: Findings;
  readonly rejectSummary: RejectSummary;
}

/** By split; a spill then by its number. */
export const SKETCHED = new Slot<Sketched>("sketched");
export const SKETCHES = new Slot<readonly Sketches[]>("sketches");

/** Past either of these, what is held is written out. */
const HELD = { numbers: 4e6, rejects: 100_000 };

/** Parses one split, and writes a sketch of each series' events in each window, partitioned by page. */
export async function sketch(state: RunState, split: number, { objects, inputs }: Stores): Promise<void> {
  const drop = await DROP.get(objects, state);
  const { settings, roles } = drop;
  const [calendar] = rulesOf(settings).calendars;
  const earlier = new Map(drop.earlier);
  const spills: Spill[] = [];
  const rejectSummaries: Partial<RejectSummary>[] = [];
  const extents: [string, Extent][] = [];
  const rejects: Reject[] = [];
  let [catalog, collector, activity, flushes] = [new Catalog(), new Collector(), mergeActivity([]), 0];

  async function flush(): Promise<void> {
    const [pages, spill] = [indices(state.shards).map((): Sketches[] => []), flushes++];
    for (const [track, cells] of collector.cells) {
      const windows = Array.from(cells.values(), ({ start, newest, values }) => {
        activity.push({ start, series: 1, events: values.length, newest });
        return { start, distribution: distributionOf(new Float64Array(values)) };
      });
      const id = idOf(catalog, track, roles);
      const { parts } = catalog.entities[catalog.tracks[track].entity];
      const hash = dimensionHash(dimensionsOf(parts, roles));
      pages[pageOf(id, state.shards)].push({ id, dimensionHash: hash, windows: encodeWindows(windows) });
    }
    activity = mergeActivity(activity);
    [catalog, collector] = [new Catalog(), new Collector()];
    const part = `events-${numbered(split)}-${numbered(spill)}`;
    rejectSummaries.push(await setAside(objects, state, part, rejects.splice(0)));
    const ranges = await SKETCHES.at(split).at(spill).putMany(objects, state, pages);
    for (const [page, range] of ranges.entries())
      if (pages[page].length > 0) spills.push({ page, split, spill, range });
  }

  const reader = splitReader(inputs, { roles, settings, skipAttributes: true, catalog: () => catalog });
  for (const piece of await readSplit(objects, state, await MANIFEST.get(objects, state), split)) {
    const { file } = piece;
    const { extent, sift } = lateEventFilter(file.name, drop, earlier.get(file.key));
    for await (const points of reader.read(piece)) {
      for (const reject of sift(points, (track) => idOf(catalog, track, roles))) rejects.push(reject);
      for (const column of points.columns) collector.add(column.tracks, timesOf(column), column.values, calendar);
      if (points.filtered > 0) rejectSummaries.push({ filtered: points.filtered });
      if (collector.weight >= HELD.numbers || rejects.length >= HELD.rejects) await flush();
    }
    extents.push([file.key, extent]);
  }
  await flush();
  const [findings, rejectSummary] = [reader.findings(), mergeRejectSummaries(rejectSummaries)];
  await SKETCHED.at(split).put(objects, state, { spills, activity, extents, findings, rejectSummary });
}

/** One stream comes in files of many names, so without id columns it is the metric that names a series. */
function idOf(catalog: Catalog, track: number, { id, layout, value }: Roles): string {
  const { measure = value[0] } = catalog.tracks[track];
  return id.length === 0 && layout === "long" ? measure : catalog.idOf(catalog.tracks[track]);
}

/** Not the readers' list of such names, which may grow: a series' hash must stay as it is. */
const METRIC_COLUMN = /^_?(metric|measure|measurement|field)([ _]?name)?$/i;

function dimensionsOf(parts: readonly string[], { id }: Roles): [name: string, value: string][] {
  // A monitoring export's id is its labels and its metric, less whichever is empty.
  const present = parts.length < id.length ? parts.filter((part) => part.includes("=")) : parts;
  return id.flatMap((name, i) => (i < present.length && !METRIC_COLUMN.test(name) ? [[name, present[i]]] : []));
}
