import { figure, percent } from "../../../core/figures.ts";
import { counted, shortened } from "../../../core/wording.ts";
import { extent } from "../../../math/thinning.ts";
import { table } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { toneClass } from "../../../report/kit/tones.ts";
import { type Field, positionsOf } from "../../../series/records.ts";
import type { Envelope } from "../explain/curves.ts";
import { type ColumnView, inUnit, nameSpread } from "../explain/describe/records.ts";

// A table's records have columns where a series has a curve.

const MOST_COLUMNS = 8;

/** One cluster's most telling columns. `all` has every cluster's, which sets the scale of the bars. */
export function drawColumns(own: readonly ColumnView[], all: readonly ColumnView[][], tone: number): Content {
  const telling = new Set(own.toSorted((a, b) => b.contrast - a.contrast).slice(0, MOST_COLUMNS));
  const rows = own.flatMap((view, i) => {
    if (!telling.has(view)) return [];
    const { position, percentiles, mean, overall } = view;
    const name = shortened(position.column, 24);
    if (position.level !== undefined) {
      const commonest = `${shortened(position.level, 24) || "empty"} ${percent(mean)}`;
      return [[name, bar([0, mean, mean], [0, 1], tone), commonest, percent(overall)]];
    }
    const range = extent(...all.map((columns) => columns[i].percentiles));
    return [[name, bar(percentiles, range, tone), nameSpread(percentiles), figure(overall)]];
  });
  const rest = own.length - telling.size;
  return [
    table(["Column", "", "#Here", "#Overall"], rows),
    rest > 0 && html`<p class="caption">And ${counted(rest, "column")} that set it apart less.</p>`,
  ];
}

function bar(values: readonly number[], [low, high]: readonly number[], tone: number): Html {
  const [from, middle, to] = values.map((value) => `${Math.round((100 * (value - low)) / (high - low || 1))}%`);
  return html`<svg class="range ${toneClass(tone)}" aria-hidden="true"><line class="whole" x1="0" x2="100%" y1="50%" y2="50%"/><line x1="${from}" x2="${to}" y1="50%" y2="50%"/><circle cx="${middle}" cy="50%" r="4"/></svg>`;
}

/** The columns in which a record lies farthest outside a cluster's band. */
export function nameOddities(record: Float32Array, { p10, p50, p90 }: Envelope, fields: readonly Field[]): string {
  const gaps = positionsOf(fields).map((position, i) => ({ position, i, gap: Math.abs(record[i] - p50[i]) }));
  const odd = gaps
    .filter(({ position, i }) => record[i] > p90[i] || (record[i] < p10[i] && position.level === undefined))
    .sort((a, b) => b.gap - a.gap);
  return odd
    .filter(({ gap }) => gap >= odd[0].gap / 4)
    .slice(0, 3)
    .map(({ position, i }) => {
      if (position.level !== undefined) return `${position.column} ${shortened(position.level, 40)}`;
      const usual = [p10, p50, p90].map((values) => inUnit(position, values[i]));
      return `${position.column} ${figure(inUnit(position, record[i]), 4)} (usually ${nameSpread(usual)})`;
    })
    .join("; ");
}
