import { counted, grouped } from "../../core/wording.ts";
import { html } from "../kit/html.ts";
import { block, one } from "./dom.ts";
import type { Fleet, Member } from "./fleet.ts";

const HEADER = "series_id,metric,chunk_start,cluster,name,outlier_score,attributes";
/** Without it, Excel takes the file for another encoding. */
const BYTE_ORDER_MARK = "\ufeff";

/** A spreadsheet would run a text that starts like a formula. */
const cell = (value: string | number): string =>
  typeof value === "number" ? String(value) : `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;

/** A button that says how many rows it saves, and of how many if the page does not hold all `total`. */
export function downloadButton(fleet: Fleet, name: string, members: () => Member[], count: number, total = count) {
  const { job, nouns } = fleet.data;
  const part = `${count < total ? `${grouped(count)} of the ` : ""}${counted(total, ...nouns)}`;
  const button = one("button", block(html`<button class="screen-only" type="button">Download ${part} as CSV</button>`));
  button.hidden = count === 0;
  button.addEventListener("click", () => {
    const rows = members().map(({ series: { id, metric, attributes }, start, cluster, score }) =>
      [id, metric, start === null ? "" : fleet.timeOf(start), cluster.id, cluster.name, score, attributes].map(cell),
    );
    const file = new Blob([BYTE_ORDER_MARK, [HEADER, ...rows, ""].join("\n")], { type: "text/csv" });
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: `${job}-${name}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  return button;
}
