import { shortId } from "../../../core/wording.ts";
import { greatest } from "../../../math/ranking.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { extent } from "../../../math/thinning.ts";
import { address } from "../../../report/kit/addresses.ts";
import { type Html, html } from "../../../report/kit/html.ts";
import { PairSpace } from "../statistics/pair-space.ts";
import type { Aligned } from "../statistics/relation.ts";
import { coefficient } from "../wording.ts";

/** The id of the section that lists the pairs, which a name leads to. */
export const PAIRS = "pairs";

const SHADES = 10;
/** In percent. At more, the cells' text would be hard to read. */
const STRONGEST_TINT = 70;

export const HEAT_STYLES = `
.heat { width: auto; margin: 12px auto; border-collapse: separate; border-spacing: 1px; font-size: 11px }
.heat th { padding: 0 6px; font-size: 11px; font-weight: 400; line-height: 1.2; text-align: right; vertical-align: middle; white-space: nowrap }
.heat thead th { padding: 0 0 3px; text-align: center }
.heat td { min-width: 20px; height: 20px; padding: 0; border: 0; border-radius: 2px; text-align: center; vertical-align: middle }
.heat.roomy td { min-width: 46px; height: 34px; font-size: 12px }
.heat td:hover { outline: 2px solid var(--ink) }
.heat a:not(:hover) { text-decoration: none }
.scale { align-items: center; gap: 2px } .scale i { width: 14px; height: 12px } .scale span { margin: 0 6px } .scale + .scroll { margin-top: 10px } .scale :first-child { min-width: 3em; text-align: right }
.up { --tone: #3b7dd8 } .down { --tone: #e8912d }
.heat .void { background: repeating-linear-gradient(45deg, var(--rule) 0 2px, transparent 2px 5px) }
${indices(SHADES + 1)
  .map(
    (shade) =>
      `.s${shade} { background: color-mix(in srgb, var(--tone) ${(STRONGEST_TINT * shade) / SHADES}%, var(--page)) }`,
  )
  .join("\n")}
`;

/** Each next series is the one most like the last few placed, which makes groups show as blocks. */
function alikeTogether(strengths: readonly (readonly number[])[]): number[] {
  const left = new Set(indices(strengths.length));
  const order: number[] = [];
  while (left.size > 0) {
    const against = order.length > 0 ? order.slice(-3) : [...left];
    const pull = (row: number): number => sum(against.map((other) => strengths[row][other]));
    const next = greatest([...left], pull);
    order.push(next);
    left.delete(next);
  }
  return order;
}

/** Every pair's correlation at lag 0. Columns are numbered like the rows, since ids are too long to head them. */
export function heatMap(series: readonly Aligned[], nameOf: (id: string) => string, minOverlap: number): Html {
  const space = new PairSpace(series[0].values.length, 0);
  const matrix = series.map((a) =>
    series.map((b) => {
      const { points, r } = space.load(a, b).pearson("values");
      return points < minOverlap ? Number.NaN : r;
    }),
  );
  const order = alikeTogether(matrix.map((row) => row.map((r) => r * r || 0)));
  const names = series.map(({ id }) => nameOf(id));
  const isRoomy = series.length <= 14;
  // Where all pairs are close, a scale from zero would leave them one colour.
  const pairs = matrix.flatMap((row, i) => row.slice(0, i));
  const weakest = Math.min(0.99, Math.floor(100 * extent(pairs.map(Math.abs))[0]) / 100);
  const shadeOf = (r: number): number => Math.round((SHADES * Math.max(0, Math.abs(r) - weakest)) / (1 - weakest));
  const scale = (look: string, sign: number, meaning: string): Html =>
    html`<p class="legend scale"><span>${coefficient(sign * weakest, 2)}</span>${indices(SHADES + 1).map((shade) => html`<i class="${look} s${shade}"></i>`)}<span>${coefficient(sign, 2)}: ${meaning}</span></p>`;
  const scales = [
    pairs.some((r) => r >= 0) && scale("up", 1, "rise and fall together"),
    pairs.some((r) => r < 0) && scale("down", -1, "one rises as the other falls"),
  ];
  const cell = (row: number, column: number): Html => {
    const r = matrix[row][column];
    const look = Number.isNaN(r) ? "void" : `${r < 0 ? "down" : "up"} s${shadeOf(r)}`;
    const tip = [Number.isNaN(r) ? "Too little in common" : coefficient(r), names[row], names[column]].join("\n");
    return html`<td class="${look}" data-tip="${tip}">${isRoomy && !Number.isNaN(r) && coefficient(r, 2)}</td>`;
  };
  const rows = order.map(
    (row, i) =>
      html`<tr><th><a href="${address({ [PAIRS]: names[row] })}">${shortId(names[row])}</a> · ${i + 1}</th>${order.map((column) => cell(row, column))}</tr>`,
  );
  const numbers = order.map((_, i) => html`<th>${i + 1}</th>`);
  return html`${scales}<div class="scroll" tabindex="0"><table class="heat ${isRoomy && "roomy"}"><thead><tr><td></td>${numbers}</tr></thead><tbody>${rows}</tbody></table></div>`;
}
