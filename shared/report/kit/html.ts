import type { PackedChart } from "./chart.ts";

/** Markup that is known to be safe. Only `html` and our own constants make it. */
export class Html {
  readonly markup: string;
  /** One for each of its elements of the class `chart`, in their order. */
  readonly charts: readonly PackedChart[];

  constructor(markup: string, charts: readonly PackedChart[] = []) {
    this.markup = markup;
    this.charts = charts;
  }
}

/** `false`, `null` and `undefined` leave nothing, so that `condition && html` reads well. */
export type Content = Html | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function render(content: Content, charts: PackedChart[]): string {
  if (content instanceof Html) {
    for (const chart of content.charts) charts.push(chart);
    return content.markup;
  }
  if (typeof content === "string") return content.replace(/[&<>"]/g, (character) => ENTITIES[character]);
  if (typeof content === "number") return String(content);
  // Unlike `join`, adding strings does not copy them at every level of the page.
  let markup = "";
  if (content) for (let i = 0; i < content.length; i++) markup += render(content[i], charts);
  return markup;
}

/** A template in which text stays text: between tags, and in attributes in double quotes. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Html {
  const charts: PackedChart[] = [];
  let markup = parts[0];
  for (let i = 0; i < values.length; i++) markup += render(values[i], charts) + parts[i + 1];
  return new Html(markup, charts);
}
