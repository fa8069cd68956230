/** Runs in the page. It shows an element's `data-tip`, or the one of a chart's `data-readings` under the pointer. */
export const TOOLTIPS = `{
  const [tip, cursor] = ["tip", "cursor"].map((id) => document.getElementById(id));
  const hide = () => { tip.hidden = cursor.hidden = true; };
  const show = ({ target, clientX, clientY }) => {
    hide();
    const source = target.closest?.("[data-tip], [data-readings]");
    if (!source) return;
    if (source.dataset.tip === undefined) {
      const { left, top, width, height } = source.getBoundingClientRect();
      const readings = source.dataset.readings.split("\\f");
      const share = Math.min(1, Math.max(0, (clientX - left) / width));
      tip.textContent = readings[Math.round(share * (readings.length - 1))];
      Object.assign(cursor.style, { left: left + share * width + "px", top: top + "px", height: height + "px" });
      cursor.hidden = false;
    } else tip.textContent = source.dataset.tip;
    tip.hidden = false;
    tip.style.left = "0";
    const beside = (at, size, room) => Math.max(4, at + size + 20 > room ? at - size - 14 : at + 14) + "px";
    tip.style.left = beside(clientX, tip.offsetWidth, innerWidth);
    tip.style.top = beside(clientY, tip.offsetHeight, innerHeight);
  };
  addEventListener("pointermove", show);
  addEventListener("pointerdown", show);
  addEventListener("scroll", hide);
}`;
