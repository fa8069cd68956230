// From the kit's markup to live elements.

import { grouped } from "../../core/wording.ts";
import { type Content, type Html, html } from "../kit/html.ts";
import { drawChart } from "./charts.ts";

export function one<T extends Element = HTMLElement>(selector: string, within: ParentNode = document): T {
  const found = within.querySelector<T>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

export const all = (selector: string, within: ParentNode = document): HTMLElement[] => [
  ...within.querySelectorAll<HTMLElement>(selector),
];

const see = (element: Element): boolean => element.dispatchEvent(new Event("seen"));
const sight = new IntersectionObserver(
  (entries) => {
    for (const { isIntersecting, target } of entries) if (isIntersecting) see(target);
  },
  { rootMargin: "600px" },
);
addEventListener("beforeprint", () => {
  for (const details of all("details")) details.toggleAttribute("open", true);
  all(".chart, .heat").forEach(see);
});

/** Draws a chart or a heat map when it nears the screen, or is about to be printed. */
export function whenSeen(element: Element, draw: () => void): void {
  element.addEventListener("seen", draw, { once: true });
  sight.observe(element);
}

const starters: ((element: HTMLElement) => void)[] = [];

/** An attribute, whose element is handed to `start` once it is in the page. */
export const live = (start: (element: HTMLElement) => void): Html => html`data-live="${starters.push(start) - 1}"`;

function awaken(within: HTMLElement): void {
  for (const frame of all(".chart", within)) whenSeen(frame, () => drawChart(frame));
  for (const element of all("[data-live]", within)) {
    starters[Number(element.dataset.live)](element);
    delete starters[Number(element.dataset.live)];
  }
}

export function fill(element: HTMLElement, content: Content): void {
  element.innerHTML = html`${content}`.markup;
  awaken(element);
}

awaken(document.body);

const PAGE = { first: 15, next: 100 };

/** A list that shows its first items, and more on request. `draw` makes an `li` or a table's row for each. */
export function paged<T>(items: readonly T[], draw: (shown: readonly T[]) => Content, action?: Content): Html {
  function start(whole: HTMLElement): void {
    const [list, tally, more] = ["div", ".tally", "button"].map((selector) => one(selector, whole));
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
      Object.assign(all("li, tbody tr", list)[first], { tabIndex: -1 }).focus();
    });
  }
  return html`<div ${live(start)}><div></div><p class="note"><span class="tally" role="status"></span> <button class="screen-only" type="button">Show more</button> ${action}</p></div>`;
}
