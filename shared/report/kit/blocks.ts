import { type Chart, packChart } from "./chart.ts";
import { type Content, Html, html } from "./html.ts";
import { type Tone, toneClass } from "./tones.ts";

export interface Section {
  /** Also its link at the top of the page. */
  readonly title: string;
  /** Made from the title, if not given. */
  readonly id?: string;
  /** Whether it goes without that link. */
  readonly isMinor?: boolean;
  /** How to read it, in a sentence or two. */
  readonly lead?: Content;
  readonly body: Content;
}

/** Cards side by side, as many as fit. */
export function cards(items: readonly Content[], width: "narrow" | "wide" = "narrow"): Html {
  return html`<div class="cards ${width}">${items}</div>`;
}

export function chart(content: Chart): Html {
  // In single quotes, JSON needs few escapes, and has its own for them.
  const data = JSON.stringify(packChart(content)).replace(
    /[&'<]/g,
    (sign) => `\\u00${sign.charCodeAt(0).toString(16)}`,
  );
  return html`<div class="chart ${content.size}" role="img" aria-label="${content.label}" data-chart='${new Html(data)}'></div>`;
}

/** Charts one below another, each under its title, with one cursor. Give them the same `x`, with `low` and `high`. */
export function stack(rows: readonly (readonly [title: Content, chart: Content])[]): Html {
  return html`<div class="card stack">${rows.map(([title, body]) => html`<div><p class="track">${title}</p>${body}</div>`)}</div>`;
}

/** The view at the address `view` shows it too. */
export function card(title: Content, caption: Content, body: Content, view?: string): Html {
  return html`<article class="card"${view && html` data-view="${view}"`}><h3>${title}</h3><p class="caption">${caption}</p>${body}</article>`;
}

/** A summary that opens to more. */
export function disclosure(summary: Content, body: Content): Html {
  return html`<details><summary>${summary}</summary>${body}</details>`;
}

export function swatch(tone: Tone, text: Content): Html {
  return html`<span class="swatch ${toneClass(tone)}">${text}</span>`;
}

export function legend(entries: readonly (readonly [Tone, Content])[]): Html {
  return html`<p class="legend">${entries.map(([tone, text]) => swatch(tone, text))}</p>`;
}

/** A header that starts with `#` is shown without it, and its column is aligned right. */
export function table(headers: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const align = headers.map((header) => header.startsWith("#") && html` class="number"`);
  const head = headers.map((header, i) =>
    header ? html`<th${align[i]}>${header.replace(/^#/, "")}</th>` : html`<td></td>`,
  );
  const body = rows.map((row) => html`<tr>${row.map((cell, i) => html`<td${align[i]}>${cell}</td>`)}</tr>`);
  return html`<div class="scroll" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** A long table that shows its first rows, under a box that finds the others by their words. One to a section. */
export function searchable(label: string, content: Html): Html {
  return html`<div class="results" data-label="${label}">${content}</div>`;
}

/** Says what part is shown, and gives the query for the rest. */
export function queryNote(text: Content, sql: string): Html {
  return html`<p class="note">${text} <code>${sql}</code></p>`;
}
