// From the kit's markup to live elements.

import { grouped } from "../../core/wording.ts";
import type { PackedChart } from "../kit/chart.ts";
import { type Content, html } from "../kit/html.ts";
import { drawChart } from "./charts.ts";

export function one<T extends Element = HTMLElement>(selector: string, within: ParentNode = document): T {
  const found = within.querySelector<T>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

export const all = (selector: string, within: ParentNode = document): HTMLElement[] => [
  ...within.querySelectorAll<HTMLElement>(selector),
];

const waiting = new Map<Element, () => void>();
const drawNow = (element: Element): void => {
  waiting.get(element)?.();
  waiting.delete(element);
  sight.unobserve(element);
};
const sight = new IntersectionObserver(
  (entries) => {
    for (const { isIntersecting, target } of entries) if (isIntersecting) drawNow(target);
  },
  { rootMargin: "600px" },
);
addEventListener("beforeprint", () => {
  for (const element of waiting.keys()) drawNow(element);
});

/** Draws when the element nears the screen, or is about to be printed. */
export function whenSeen(element: Element, draw: () => void): void {
  waiting.set(element, draw);
  sight.observe(element);
}

const chartOf = new WeakMap<Element, PackedChart>();

export function bindCharts(within: ParentNode, charts: readonly (PackedChart | undefined)[]): void {
  all(".chart", within).forEach((frame, i) => {
    const chart = charts[i];
    if (!chart) return;
    chartOf.set(frame, chart);
    whenSeen(frame, () => drawChart(frame, chart));
  });
}

/** A copy whose charts work too. */
export function copyOf(element: HTMLElement): HTMLElement {
  const copy = element.cloneNode(true) as HTMLElement;
  bindCharts(
    copy,
    all(".chart", element).map((frame) => chartOf.get(frame)),
  );
  return copy;
}

export function fill(element: HTMLElement, content: Content): HTMLElement {
  const { markup, charts } = html`${content}`;
  for (const gone of waiting.keys()) if (gone !== element && element.contains(gone)) waiting.delete(gone);
  element.innerHTML = markup;
  bindCharts(element, charts);
  return element;
}

export const block = (content: Content): HTMLElement => fill(document.createElement("div"), content);

const PAGE = { first: 15, next: 100 };

/** A list that shows its first items, and more on request. `draw` makes an `li` or a table's row for each. */
export function paged<T>(items: readonly T[], draw: (shown: readonly T[]) => Content, action?: Element): HTMLElement {
  const whole = block(
    html`<div></div><p class="note"><span class="tally" role="status"></span> <button class="screen-only" type="button">Show more</button> </p>`,
  );
  const [list, tally, more] = ["div", ".tally", "button"].map((selector) => one(selector, whole));
  if (action) one(".note", whole).append(action);
  let count = 0;
  function show(further: number): void {
    count = Math.min(items.length, count + further);
    fill(list, count > 0 && draw(items.slice(0, count)));
    more.hidden = count === items.length;
    tally.classList.toggle("complete", more.hidden);
    tally.textContent = more.hidden
      ? `${count === 0 ? "None" : grouped(count)} found.`
      : `The first ${grouped(count)} of ${grouped(items.length)}.`;
  }
  show(PAGE.first);
  more.addEventListener("click", () => {
    const first = count;
    show(Math.max(PAGE.next, count));
    // The keyboard goes on from the first new row, since the button may be gone.
    const row = all("li, tbody tr", list)[first];
    row.tabIndex = -1;
    row.focus();
  });
  return whole;
}
