import { MANIFEST, readSplit } from "../../../engine/input/plan.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { Catalog } from "../../../read/points/catalog.ts";
import { timesOf } from "../../../read/points/points.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import { type Findings, SplitReader } from "../../../read/split-reader.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ByteRange, Stores } from "../../../stores/stores.ts";
import { Collector } from "../statistics/collector.ts";
import { dimensionHash, encodeWindows, type SeriesName } from "../statistics/series.ts";
import { type Activity, mergeActivity } from "../statistics/watermark.ts";
import type { Extent } from "./arrivals.ts";
import { DROP } from "./drop.ts";
import { LateEventFilter } from "./late-events.ts";
import { rulesOf } from "./rules.ts";
import { pageOf } from "./state.ts";

/** Some of a series' new windows, encoded. */
interface Sketches extends SeriesName {
  readonly windows: Float64Array;
}

interface Sketched {
  /** For each spill, where each page's sketches lie in it; null where it has none. */
  readonly spills: readonly (readonly (ByteRange | null)[])[];
  readonly activity: readonly Activity[];
  /** By the file's key. */
  readonly extents: readonly (readonly [string, Extent])[];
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
  const spills: (ByteRange | null)[][] = [];
  const rejectSummaries: Partial<RejectSummary>[] = [];
  const extents: [string, Extent][] = [];
  let activity: Activity[] = [];
  const fresh = (): { catalog: Catalog; collector: Collector; rejects: Reject[] } => ({
    catalog: new Catalog(),
    collector: new Collector(calendar),
    rejects: [],
  });
  let held = fresh();

  async function spill(): Promise<void> {
    const { catalog, collector, rejects } = held;
    held = fresh();
    const pages = Array.from({ length: state.shards }, (): Sketches[] => []);
    for (const [track, windows] of collector.windows()) {
      const id = idOf(catalog, track, roles);
      const { parts } = catalog.entities[catalog.tracks[track].entity];
      const hash = dimensionHash(dimensionsOf(parts, roles));
      pages[pageOf(id, state.shards)].push({ id, dimensionHash: hash, windows: encodeWindows(windows) });
    }
    activity = mergeActivity([...activity, ...collector.activity()]);
    rejectSummaries.push(
      await setAside(objects, state, `events-${numbered(split)}-${numbered(spills.length)}`, rejects),
    );
    const ranges = await SKETCHES.at(split).at(spills.length).putMany(objects, state, pages);
    spills.push(ranges.map((range, page) => (pages[page].length > 0 ? range : null)));
  }

  const reader = new SplitReader(inputs, { roles, settings, skipAttributes: true, catalog: () => held.catalog });
  for (const piece of await readSplit(objects, state, await MANIFEST.get(objects, state), split)) {
    const { file } = piece;
    const lateFilter = new LateEventFilter(file.name, drop, earlier.get(file.key));
    for await (const points of reader.read(piece)) {
      for (const reject of lateFilter.sift(points, (track) => idOf(held.catalog, track, roles)))
        held.rejects.push(reject);
      for (const column of points.columns) held.collector.add(column.tracks, timesOf(column), column.values);
      if (points.filtered > 0) rejectSummaries.push({ filtered: points.filtered });
      if (held.collector.weight >= HELD.numbers || held.rejects.length >= HELD.rejects) await spill();
    }
    extents.push([file.key, { lines: lateFilter.lines, spans: lateFilter.spans }]);
  }
  await spill();
  const sketched = {
    spills,
    activity,
    extents,
    findings: reader.findings(),
    rejectSummary: mergeRejectSummaries(rejectSummaries),
  };
  await SKETCHED.at(split).put(objects, state, sketched);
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
