// One tooltip for the page. It shows the `data-tip` of what lies under the pointer.

/** A tap has no move before it. */
const POINTING = ["pointermove", "pointerdown"] as const;

/** For an element whose tip depends on where the pointer is. */
export function tipFrom(element: HTMLElement, read: (event: PointerEvent) => string): void {
  for (const type of POINTING) element.addEventListener(type, (event) => element.setAttribute("data-tip", read(event)));
}

export function showTips(): void {
  const tip = Object.assign(document.createElement("div"), { id: "tip", hidden: true });
  document.body.append(tip);
  const beside = (at: number, size: number, room: number): string =>
    `${Math.max(4, at + size + 20 > room ? at - size - 14 : at + 14)}px`;
  function show({ target, clientX, clientY }: PointerEvent): void {
    const text = target instanceof Element && target.closest("[data-tip]")?.getAttribute("data-tip");
    tip.hidden = !text;
    if (!text) return;
    tip.textContent = text;
    tip.style.left = "0";
    tip.style.left = beside(clientX, tip.offsetWidth, innerWidth);
    tip.style.top = beside(clientY, tip.offsetHeight, innerHeight);
  }
  for (const type of POINTING) addEventListener(type, show);
  for (const type of ["scroll", "hashchange"]) addEventListener(type, () => tip.toggleAttribute("hidden", true));
}
