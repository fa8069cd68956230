// A section's search and filters, kept in the page's address.

import { address } from "../kit/addresses.ts";
import { type Content, type Html, html } from "../kit/html.ts";
import { block, fill, one } from "./dom.ts";

export type Filters = Readonly<Record<string, string>>;

export function choice(name: string, label: string, options: Content): Html {
  return html`<select name="${name}" aria-label="${label}"><option value="">${label}</option>${options}</select>`;
}

export interface Filtered<T> {
  /** The id of the section, which is also the name of its search box. */
  readonly section: string;
  readonly placeholder: string;
  /** Further fields, each with a name. */
  readonly fields: Content;
  readonly find: (filters: Filters) => readonly T[];
  readonly draw: (found: readonly T[], filters: Filters) => readonly Node[];
}

/** Fills the section's element of the class `results`. Returns what sets its fields from an address. */
export function filtered<T>({ section, placeholder, fields, find, draw }: Filtered<T>): (to: URLSearchParams) => void {
  const frame = fill(
    one(`#${section} .results`),
    html`<form class="controls screen-only"><input name="${section}" type="search" placeholder="${placeholder}" aria-label="${placeholder}">${fields}</form><div></div>`,
  );
  const [form, results] = [one<HTMLFormElement>("form", frame), one("form + div", frame)];
  const controls = [...form.querySelectorAll<HTMLInputElement>("[name]")];
  const read = (): Filters => Object.fromEntries(controls.map(({ name, value }) => [name, value]));

  function show(): void {
    const filters = read();
    const found = find(filters);
    const isNarrowed = controls.slice(1).some(({ value }) => value !== "");
    const hidden = found.length === 0 && isNarrowed ? find({ [section]: filters[section] }).length : 0;
    const offer = html`<p class="note">The filters hide ${hidden === 1 ? "1 match" : `${hidden} matches`}. <a href="${address({ [section]: filters[section] })}">Drop the filters</a></p>`;
    results.replaceChildren(...draw(found, filters), block(hidden > 0 && offer));
  }
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    history.replaceState(null, "", address(read()));
    show();
  });
  show();
  return (to) => {
    if (!to.has(section) || controls.every(({ name, value }) => value === (to.get(name) ?? ""))) return;
    for (const control of controls) control.value = to.get(control.name) ?? "";
    show();
  };
}
