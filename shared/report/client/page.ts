import { type Content, html } from "../kit/html.ts";
import { fill, one } from "./dom.ts";
import type { Follower } from "./filters.ts";
import { showTips } from "./tips.ts";

/** What has an address of its own, and takes the place of the whole page. */
export interface View {
  readonly title: string;
  readonly caption: Content;
  readonly body: Content;
}

/** Draws the charts and follows the address. */
export function startPage(sections: readonly Follower[], viewAt?: (to: URLSearchParams) => View | undefined): void {
  const [whole, frame, title] = [one("#whole"), one("#view"), document.title];
  showTips();

  function follow(): void {
    const to = new URLSearchParams(location.hash.slice(1));
    const view = viewAt?.(to);
    [whole.hidden, frame.hidden] = [Boolean(view), !view];
    document.title = view ? `${view.title} · ${title}` : title;
    fill(frame, view && html`<h2 tabindex="-1">${view.title}</h2><p class="caption">${view.caption}</p>${view.body}`);
    if (view) one("h2", frame).focus({ preventScroll: true });
    else for (const setFilters of sections) setFilters(to);
    const section = view ? null : document.getElementById([...to.keys()][0]);
    if (section && !history.state) section.scrollIntoView();
    else scrollTo(0, history.state?.top ?? 0);
  }

  // The browser would scroll before the view is there, so each entry of the history keeps its own place.
  history.scrollRestoration = "manual";
  const keepPlace = (): void => history.replaceState({ top: scrollY }, "");
  addEventListener("click", keepPlace, { capture: true });
  addEventListener("scrollend", keepPlace);
  addEventListener("hashchange", follow);
  // Marks of charts lead somewhere by pointer only. The lists give the keyboard the same links.
  addEventListener("click", ({ target }) => {
    const href = target instanceof Element && target.closest("[data-href]")?.getAttribute("data-href");
    if (href) location.hash = href;
  });
  follow();
}
