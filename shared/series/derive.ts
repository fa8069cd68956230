import { quoted } from "../core/wording.ts";
import { idParts, seriesId } from "../read/points/catalog.ts";
import type { Reject } from "../read/points/rejects.ts";
import { partsOf } from "../read/table/computed.ts";
import type { DerivedMetrics } from "../read/table/metrics.ts";
import { folded } from "../read/table/names.ts";
import { namesIn, parseExpression } from "../sql/expression.ts";
import { byId, type Points, type Series } from "./chunk.ts";

/** What the metrics of one entity have in common: a series' id without the part that names its metric. */
export function entityOf(id: string, { part }: DerivedMetrics): string {
  return seriesId(idParts(id).toSpliced(part, 1));
}

/** Adds each entity's derived metrics to a shard's series, which hold all metrics of their entities. */
export async function deriveMetrics(
  series: readonly Series[],
  derived: DerivedMetrics,
  timezone: string,
): Promise<{ series: Series[]; rejects: Reject[] }> {
  const metricOf = ({ id }: Series): string => folded(idParts(id).at(derived.part) ?? "");
  /** By entity, then by metric. */
  const entities = new Map<string, Map<string, Series>>();
  for (const one of series) {
    const entity = entityOf(one.id, derived);
    entities.set(entity, (entities.get(entity) ?? new Map()).set(metricOf(one), one));
  }
  const all = new Map(series.map((one) => [one.id, one]));
  const rejects: Reject[] = [];
  for (const derivation of derived.derivations) {
    const { name, sql } = partsOf(derivation);
    const origin = `--derive ${quoted(derivation)}`;
    const names = [...new Set((await namesIn(sql, origin, timezone)).map(folded))];
    const expression = await parseExpression(sql, origin, names, timezone);
    const members = [...entities.values()].filter((metrics) => names.some((each) => metrics.has(each)));
    const blocks = members.map((metrics) => align(names.map((each) => metrics.get(each)?.tracks[0])));
    const rows = blocks.reduce((total, { times }) => total + times.length, 0);
    const values = await expression.numbers(rows, (i) => ({
      type: "DOUBLE",
      values: blocks.flatMap(({ columns }) => columns[i]),
    }));

    let at = 0;
    for (const [i, metrics] of members.entries()) {
      const operands = names.flatMap((each) => metrics.get(each) ?? []);
      const id = seriesId(idParts(operands[0].id).with(derived.part, name));
      const { times } = blocks[i];
      const own = values.subarray(at, at + times.length);
      at += times.length;
      const track = { times: times.filter((_, row) => Number.isFinite(own[row])), values: own.filter(Number.isFinite) };
      const lost = times.length - track.times.length;
      const reason = "--derive has no value, as where a metric is missing";
      if (lost > 0) rejects.push({ seriesId: id, reason, text: derivation, points: lost });
      if (lost === times.length) continue;
      const common = Object.entries(operands[0].attributes).filter(([key, text]) =>
        operands.every(({ attributes }) => attributes[key] === text),
      );
      const made = { id, metric: name, tracks: [track], attributes: Object.fromEntries(common) };
      metrics.set(folded(name), made);
      all.set(id, made);
    }
  }
  const kept = derived.kept?.map(folded);
  const picked = [...all.values()].filter((one) => kept?.includes(metricOf(one)) ?? true);
  return { series: picked.sort(byId), rejects };
}

/** Tracks side by side, at every time that any has; NaN where one has no point. */
function align(tracks: readonly (Points | undefined)[]): { times: Float64Array; columns: number[][] } {
  const times = Float64Array.from(new Set(tracks.flatMap((track) => [...(track?.times ?? [])]))).sort();
  const columns = tracks.map((track) => {
    let next = 0;
    return Array.from(times, (time) => (track?.times[next] === time ? track.values[next++] : Number.NaN));
  });
  return { times, columns };
}
