/** Markup that is known to be safe. Only `html` and our own constants make it. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

/** `false`, `null` and `undefined` leave nothing, so that `condition && html` reads well. */
export type Content = Html | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === "string") return content.replace(/[&<>"]/g, (character) => ENTITIES[character]);
  if (typeof content === "number") return String(content);
  // Unlike `join`, adding strings does not copy them at every level of the page.
  let markup = "";
  if (content) for (let i = 0; i < content.length; i++) markup += render(content[i]);
  return markup;
}

/** A template in which text stays text: between tags, and in attributes in double quotes. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Html {
  let markup = parts[0];
  for (let i = 0; i < values.length; i++) markup += render(values[i]) + parts[i + 1];
  return new Html(markup);
}
