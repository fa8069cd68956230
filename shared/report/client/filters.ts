// A section's search and filters, kept in the page's address.

import { counted } from "../../core/wording.ts";
import { address, link } from "../kit/addresses.ts";
import { type Content, Html, html } from "../kit/html.ts";
import { all, fill, one, paged } from "./dom.ts";

export type Filters = Readonly<Record<string, string>>;

/** Sets a section's fields from an address. */
export type Follower = (to: URLSearchParams) => void;

/** Whether a text in lower case has all the words of a search. A name that was cut short counts by its two ends. */
export function matcher(search: string): (text: string) => boolean {
  const words = search.toLowerCase().split(/[\s…]+/);
  return (text) => words.every((word) => text.includes(word));
}

/** Finds items by the words of their texts. Whole texts rank first, and then whole words. */
export function searcher<T>(items: readonly T[], textsOf: (item: T) => string[]): (search: string) => readonly T[] {
  let texts: string[] | undefined;
  return (search) => {
    const wanted = search.trim().toLowerCase();
    if (wanted === "") return items;
    texts ??= items.map((item) => ` \n ${textsOf(item).join(" \n ")} \n `.toLowerCase());
    const matches = matcher(wanted);
    const ranks: T[][] = [[], [], []];
    texts.forEach((text, i) => {
      if (!matches(text)) return;
      ranks[text.includes(`\n ${wanted} \n`) ? 0 : text.includes(` ${wanted} `) ? 1 : 2].push(items[i]);
    });
    return ranks.flat();
  };
}

export function choice(name: string, label: string, options: Content): Html {
  return html`<select name="${name}" aria-label="${label}"><option value="">${label}</option>${options}</select>`;
}

export interface Filtered<T> {
  /** The id of the section, which is also the name of its search box. */
  readonly section: string;
  readonly placeholder: string;
  /** Further fields, each with a name. */
  readonly fields?: Content;
  readonly find: (filters: Filters) => readonly T[];
  readonly draw: (found: readonly T[], filters: Filters) => Content;
}

/** Fills the section's element of the class `results`. */
export function filtered<T>({ section, placeholder, fields, find, draw }: Filtered<T>): Follower {
  const frame = one(`#${section} .results`);
  fill(
    frame,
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
    const offer = html`<p class="note">The filters hide ${counted(hidden, "match", "matches")}. ${link({ [section]: filters[section] }, "Drop the filters")}</p>`;
    fill(results, [draw(found, filters), hidden > 0 && offer]);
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

/** Makes the kit's `searchable` work. */
export function searchRows(frame: HTMLElement): Follower {
  const [section, table] = [frame.closest("section")?.id ?? "", one(".scroll", frame)];
  const search = searcher(all("tbody tr", table), (row) => Array.from(row.children, (cell) => cell.textContent ?? ""));
  const withRows = (shown: readonly HTMLElement[]): Content => {
    one("tbody", table).replaceChildren(...shown);
    return new Html(table.outerHTML);
  };
  return filtered({
    section,
    placeholder: frame.dataset.label ?? "",
    find: (filters) => search(filters[section]),
    draw: (found) => paged(found, withRows),
  });
}
