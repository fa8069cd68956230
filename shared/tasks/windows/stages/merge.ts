import { loadObject, saveObject } from "../../../engine/incremental/heads.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { byName } from "../../../math/ranking.ts";
import { numbered } from "../../../stores/keys.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { CHARTED, extendChart, mostNotable, type Overview, strongest } from "../statistics/overview.ts";
import { MARKED, type Marked } from "./mark.ts";
import { rulesOf } from "./rules.ts";
import { segmentWriter } from "./segments.ts";
import { SKETCHES } from "./sketch.ts";
import { dropPrefix, overviewOf, type Page, pageOf, type Segment, type StoredSeries } from "./state.ts";
import { type Pending, type Update, updateSeries } from "./update.ts";

interface Merged extends Overview, Pick<Update, "windows" | "tested"> {
  /** How many got events. */
  readonly series: number;
  readonly page: Page;
  readonly closed: readonly Segment[];
}

/** By page. Only for the pages that are `rewritten`. */
export const MERGED = new Slot<Merged>("merged");

/** The page's series in order of their ids, each with what was stored and what the drop adds. */
async function gather(state: RunState, page: number, drop: Marked, objects: ObjectStore): Promise<Pending[]> {
  const all = new Map<string, Pending>();
  const pages = drop.head?.state.pages ?? [];
  const scale = pages.length / state.shards;
  for (const { key, watermark: before } of pages.slice(Math.floor(page * scale), Math.ceil((page + 1) * scale))) {
    for (const stored of key ? await loadObject<StoredSeries[]>(objects, key) : [])
      if (pageOf(stored.id, state.shards) === page) all.set(stored.id, { ...stored, before, added: [] });
  }
  const own = drop.spills.filter((spill) => spill.page === page);
  const sections = await mapReads(own, ({ split, spill, range }) =>
    SKETCHES.at(split).at(spill).get(objects, state, range),
  );
  for (const { id, dimensionHash, windows } of sections.flat()) {
    if (!all.has(id)) all.set(id, { id, dimensionHash, before: drop.watermark, added: [] });
    all.get(id)?.added.push(windows);
  }
  return [...all.values()].sort(byName);
}

/** Adds a drop's sketches to one page, and writes the rows of its windows that were open or are new. */
export async function merge(state: RunState, page: number, { objects }: Stores): Promise<void> {
  const drop = await MARKED.get(objects, state);
  if (!drop.rewritten.includes(page)) return;
  const { watermark, progress } = drop.after;
  const rules = rulesOf(drop.settings);
  const prefix = dropPrefix(state) + numbered(page);
  const writers = ["open", "closed"].map((kind) => segmentWriter(objects, state, `${prefix}-${kind}`));
  const shown = await overviewOf(drop.head, objects);
  const [staying, strong]: [StoredSeries[], Overview["strong"]] = [[], []];
  const touched = { series: 0, windows: 0, tested: 0 };
  let charted: Overview["charted"] = [];

  for (const series of await gather(state, page, drop, objects)) {
    const update = updateSeries(series, rules, watermark, writers);
    touched.series += Number(update.windows > 0);
    touched.windows += update.windows;
    touched.tested += update.tested;
    if (update.stored) staying.push(update.stored);
    strong.push(...strongest(update.strong));
    const chart = shown.charted.find(({ id }) => id === series.id) ?? { id: series.id, points: new Float64Array(0) };
    charted.push(extendChart(chart, update.points, progress.frontier, rules.every));
    if (charted.length >= 20 * CHARTED.series) charted = mostNotable(charted);
    for (const writer of writers) await writer.flush();
  }

  const [key, open, closed] = await Promise.all([
    staying.length > 0 ? saveObject(objects, `${prefix}-series`, staying) : undefined,
    ...writers.map((writer) => writer.flush(1)),
  ]);
  const overview = { charted: mostNotable(charted), strong: strongest(strong) };
  const written = { page: { key, series: staying.length, watermark, open }, closed };
  await MERGED.at(page).put(objects, state, { ...touched, ...written, ...overview });
}
