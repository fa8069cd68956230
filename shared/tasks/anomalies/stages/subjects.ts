// From a shard's chunks to the whole series that are searched, each with what it might have in common with others.

import { shortened } from "../../../core/wording.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import { VARIES } from "../../../read/points/attributes.ts";
import { idParts, seriesId } from "../../../read/points/catalog.ts";
import type { Chunk, Points, Series } from "../../../series/chunk.ts";
import type { Grid } from "../../../series/grid.ts";
import { instantAt } from "../../../series/positions.ts";
import { preparer } from "../../../series/prepare.ts";
import { joinPieces } from "../../../series/track-set.ts";

/** One track of a series. */
export interface Subject extends Points {
  readonly series: Series;
  readonly metric: string;
}

/** Set where the settings say how points become steps, as for events that are counted. */
export interface Regridding {
  readonly grid: Grid;
  /** Whether the first and the last step hold only part of their sum. */
  readonly dropsEnds: boolean;
}

/** Every chunk of a series is in one shard. */
export function rejoin(chunks: readonly Chunk[]): Series[] {
  if (chunks[0]?.start === null) return chunks.slice();
  const byId = new Map<string, Chunk[]>();
  for (const chunk of chunks) if (!byId.get(chunk.id)?.push(chunk)) byId.set(chunk.id, [chunk]);
  return [...byId.values()].map((own) => {
    if (own.length === 1) return own[0];
    own.sort((a, b) => Number(a.start) - Number(b.start));
    return { ...own[0], tracks: own[0].tracks.map((_, i) => joinPieces(own.map(({ tracks }) => tracks[i]))) };
  });
}

export function subjectMaker({ settings, combined }: Manifest, regridding?: Regridding): (series: Series) => Subject[] {
  const regrid = regridding && regridder(regridding, settings);
  return (series) =>
    series.tracks.map((track, i) => {
      const { times, values } = regrid ? regrid(series, track) : track;
      return { times, values, series, metric: combined[i] ?? series.metric };
    });
}

function regridder(
  { grid, dropsEnds }: Regridding,
  settings: Manifest["settings"],
): (series: Series, track: Points) => Points {
  const prepare = preparer(
    grid,
    { ...settings, chunk: undefined, clip: undefined, normalize: "none" },
    { keepsGaps: true },
  );
  const ends = dropsEnds ? [1, -1] : [];
  const times = Float64Array.from({ length: grid.length }, (_, i) => instantAt(grid, i)).subarray(...ends);
  return (series, track) => {
    const all = new Float64Array(grid.length);
    prepare({ ...series, start: null, tracks: [track] }, all);
    const values = all.subarray(...ends);
    const isKnown = (_: number, i: number): boolean => !Number.isNaN(values[i]);
    return grid.gapless ? { times, values } : { times: times.filter(isKnown), values: values.filter(isKnown) };
  };
}

/** Series whose values are on one scale. Columns name no metric, but `web-01` and `web-02` are surely alike. */
export function familyOf({ series, metric }: Subject, { roles }: Manifest): string {
  return metric || (roles.layout === "columns" ? series.id.replace(/\d+/g, "#") : "");
}

/** The id without the parts that name the metric. Empty for the columns of a wide table, which do not say. */
export function entityOf({ id, metric }: Series, { roles }: Manifest): string {
  if (roles.layout === "columns") return "";
  const parts = idParts(id).filter((part) => !` ${metric} `.includes(` ${part} `));
  return `${parts.length} ${seriesId(parts)}`;
}

/** Such as "rack r1": its metric, its cluster, its attributes, and the parts of an id that has several. */
export function traitsOf(
  { id, metric, attributes }: Series,
  cluster: number | undefined,
  { roles, measures }: Manifest,
): string[] {
  const traits: string[] = [];
  const add = (trait: string): unknown => traits.includes(trait) || traits.push(trait);
  const addNamed = (name: string, value: string | undefined): void => {
    if (value && value !== VARIES && value !== metric) add(shortened(`${name} ${value}`, 100));
  };
  const parts = roles.id.length > 1 || measures.length > 0 ? idParts(id) : [];
  for (let i = 0; i < roles.id.length; i++) addNamed(roles.id[i], parts[i]);
  for (const name in attributes) addNamed(name, attributes[name]);
  if (metric) add(`metric ${shortened(metric, 100)}`);
  if (cluster !== undefined) add(`cluster ${cluster}`);
  return traits;
}
