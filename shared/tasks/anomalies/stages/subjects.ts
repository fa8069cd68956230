// From a shard's chunks to the whole series that are searched, each with what it might have in common with others.

import { groups } from "d3-array";
import { labelsByConvention, workloadOf } from "../../../analysis/workloads/labels.ts";
import type { Lineage } from "../../../analysis/workloads/lineages.ts";
import { splice } from "../../../analysis/workloads/splice.ts";
import type { Settings } from "../../../core/settings/index.ts";
import { measureOf } from "../../../core/units.ts";
import { shortened } from "../../../core/wording.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import { VARIES } from "../../../read/points/attributes.ts";
import { idParts, seriesId } from "../../../read/points/catalog.ts";
import type { Chunk, Points, Series } from "../../../series/chunk.ts";
import type { Grid } from "../../../series/grid.ts";
import { labelledId, labelsOf } from "../../../series/labels.ts";
import { instantAt } from "../../../series/positions.ts";
import { preparer } from "../../../series/prepare.ts";
import { joinPieces } from "../../../series/track-set.ts";

/** A series, or a lineage of them under the name of the newest. */
export interface Lasting extends Series {
  readonly lineage?: Lineage & { readonly members: readonly Series[]; readonly takeovers: readonly number[] };
}

/** One track of a series. */
export interface Subject extends Points {
  readonly series: Lasting;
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
  return groups(chunks, ({ id }) => id).map(([, own]) => {
    if (own.length === 1) return own[0];
    own.sort((a, b) => Number(a.start) - Number(b.start));
    return { ...own[0], tracks: own[0].tracks.map((_, i) => joinPieces(own.map(({ tracks }) => tracks[i]))) };
  });
}

/** Each lineage takes the place of its members. */
export function joinLineages(
  series: readonly Series[],
  lineages: readonly Lineage[],
  until: number,
): readonly Lasting[] {
  if (lineages.length === 0) return series;
  const rest = new Map(series.map((one) => [one.id, one]));
  const joined = lineages.flatMap((lineage): Lasting[] => {
    // A member may have been set aside.
    const members = lineage.ids.flatMap((id) => rest.get(id) ?? []);
    if (members.length === 0 || members.some(({ tracks }) => tracks.some(({ times }) => times.length === 0))) return [];
    for (const { id } of members) rest.delete(id);
    const piecesOf = (track: number): Points[] => members.map(({ tracks }) => tracks[track]);
    const tracks = members[0].tracks.map((_, i) => splice(piecesOf(i), until));
    const newest = members[members.length - 1];
    return [{ ...newest, tracks, lineage: { ...lineage, members, takeovers: tracks[0].takeovers } }];
  });
  return [...rest.values(), ...joined];
}

export const membersOf = (series: Lasting): readonly Series[] => series.lineage?.members ?? [series];

/** The member of a lineage that was there at a time. */
export function memberAt(series: Lasting, time: number): Series {
  return membersOf(series)[Math.max(0, series.lineage?.takeovers.findLastIndex((from) => from <= time) ?? 0)];
}

/** The id that its workload would have as one series. Pods are of a workload even before any is replaced. */
export function workloadIdOf(series: Lasting, { roles, settings }: Manifest): string | undefined {
  if (series.lineage) return labelledId(series.lineage.workload, series.metric);
  const labels = labelsOf(series, roles);
  const kept = labelsByConvention([{ labels }]);
  const isPod = kept.some(({ isStem }) => isStem) && String(settings.workload) !== "none";
  return isPod ? labelledId(workloadOf(labels, kept), series.metric) : undefined;
}

export function subjectMaker({ settings, combined }: Manifest, regridding?: Regridding): (series: Series) => Subject[] {
  const regrid = regridding && regridder(regridding, settings);
  return (series) =>
    series.tracks.map((track, i) => {
      const { times, values } = regrid ? regrid(series, track) : track;
      return { times, values, series, metric: combined[i] ?? series.metric };
    });
}

function regridder({ grid, dropsEnds }: Regridding, settings: Settings): (series: Series, track: Points) => Points {
  const plain = { ...settings, chunk: undefined, clip: undefined, normalize: "none" } as const;
  const prepare = preparer(grid, plain, { keepsGaps: true });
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

/** Series whose values are on one scale. Columns name no metric, but those of one unit are alike, as are `web-01` and `web-02`. */
export function familyOf({ series, metric }: Subject, { roles, settings }: Manifest): string {
  if (metric || roles.layout !== "columns") return metric;
  const { unit } = measureOf(series.id, settings);
  return unit ? `[${unit}]` : series.id.replace(/\d+/g, "#");
}

/** The id without the parts that name the metric. Empty for the columns of a wide table, which do not say. */
export function entityOf({ id, metric }: Series, { roles }: Manifest): string {
  if (roles.layout === "columns") return "";
  const parts = idParts(id).filter((part) => !` ${metric} `.includes(` ${part} `));
  return `${parts.length} ${seriesId(parts)}`;
}

/** Such as "rack r1": its metric, its cluster, its attributes, and the parts of an id that has several. */
export function traitsOf(series: Series, cluster: number | undefined, { roles, measures }: Manifest): string[] {
  const { id, metric, attributes } = series;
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
