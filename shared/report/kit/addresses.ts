import { type Content, type Html, html } from "./html.ts";

/** A place in the page. The first key names a view or a section, and the others are its settings. */
type Place = Readonly<Record<string, string | number | null | undefined>>;

export function address(place: Place): string {
  const given = Object.entries(place).filter(([, value], i) => i === 0 || (value ?? "") !== "");
  return `#${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`;
}

export const link = (to: Place, text: Content): Html => html`<a href="${address(to)}">${text}</a>`;
