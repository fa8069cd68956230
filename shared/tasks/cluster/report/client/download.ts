import { counted, grouped } from "../../../../core/wording.ts";
import { live } from "../../../../report/client/dom.ts";
import { type Content, html } from "../../../../report/kit/html.ts";
import { fleet, type Member, timeOf } from "./fleet.ts";

const HEADER = "series_id,metric,chunk_start,cluster,name,outlier_score,attributes";
/** Without it, Excel takes the file for another encoding. */
const BYTE_ORDER_MARK = "\ufeff";

/** A spreadsheet would run a text that starts like a formula. */
const cell = (value: string | number): string =>
  typeof value === "number" ? String(value) : `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;

/** A button that says how many rows it saves, and of how many if the page does not hold all `total`. */
export function downloadButton(name: string, members: readonly Member[], total: number): Content {
  function save(): void {
    const rows = members.map(({ series: { id, metric, attributes }, start, cluster, score }) =>
      [id, metric, start === null ? "" : timeOf(start), cluster.id, cluster.name, score, attributes].map(cell),
    );
    const file = new Blob([BYTE_ORDER_MARK, [HEADER, ...rows, ""].join("\n")], { type: "text/csv" });
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: `${fleet.job}-${name}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  if (members.length === 0) return false;
  const part = `${members.length < total ? `${grouped(members.length)} of the ` : ""}${counted(total, ...fleet.nouns)}`;
  return html`<button class="screen-only" type="button" ${live((button) => button.addEventListener("click", save))}>Download ${part} as CSV</button>`;
}
