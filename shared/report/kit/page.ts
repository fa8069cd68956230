import { createHash } from "node:crypto";
import type { RunRef } from "../../core/names.ts";
import { reportPrefix } from "../../stores/keys.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import { CLIENT } from "../client/built.js";
import type { Section } from "./blocks.ts";
import { type Content, Html, html } from "./html.ts";
import { STYLES } from "./styles.ts";

export interface Page {
  readonly title: string;
  readonly subtitle: Content;
  /** Goes above the findings. */
  readonly overview?: Content;
  /** What the reader should know, a sentence or two each. */
  readonly findings: readonly Content[];
  readonly sections: readonly (Section | false | undefined)[];
  /** Our own constant, never users' text. The page's policy forbids `style` attributes. */
  readonly styles?: string;
  /** In place of the usual script. It finds `data`, whose parts are `embedded` already, as an array in `#data`. */
  readonly script?: { readonly source: string; readonly data: readonly Uint8Array[] };
}

const anchorOf = (title: string): string => title.toLowerCase().replace(/\W+/g, "-");
const allowed = (source: string): string => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

/** One file that needs nothing else, and may load nothing else. */
export function renderPage({ title, subtitle, overview, findings, ...page }: Page): Uint8Array {
  const styles = STYLES + (page.styles ?? "");
  const { source = CLIENT, data = [] } = page.script ?? {};
  const policy = `default-src 'none'; style-src ${allowed(styles)}; script-src ${allowed(source)}; base-uri 'none'; form-action 'none'`;
  const sections = page.sections.flatMap((section) => (section ? { id: anchorOf(section.title), ...section } : []));
  const main = html`${overview}
<ul class="findings">${findings.map((finding) => finding && html`<li>${finding}</li>`)}</ul>
<noscript><p class="note">The charts and the search need scripts. Open this file in a browser.</p></noscript>
${sections.map(
  ({ id, title, lead, body }) =>
    html`<section id="${id}"><h2>${title}</h2><p class="lead">${lead}</p>${body}</section>\n`,
)}`;
  const start = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · seriesflock</title>
<style>${new Html(styles)}</style>
</head>
<body>
<header>
<h1>${title}</h1>
<p class="caption">${subtitle}</p>
<nav>${sections.map(({ id, title, isMinor }) => !isMinor && html`<a href="#${id}">${title}</a>`)}</nav>
</header>
<main><div id="whole">${main}</div><div id="view" hidden></div></main>
<script id="data" type="application/json">[`;
  const parts = data.flatMap((part, i) => (i > 0 ? [Buffer.from(","), part] : part));
  const end = `]</script>\n<script>${source}</script>\n</body>\n</html>\n`;
  return Buffer.concat([Buffer.from(start.markup), ...parts, Buffer.from(end)]);
}

/** Stores a run's report, and returns the key to commit with the run. */
export async function savePage(objects: ObjectStore, run: RunRef, page: Page): Promise<string> {
  const key = `${reportPrefix(run)}report.html`;
  await objects.put(key, renderPage(page), { awaitsCommit: true });
  return key;
}
