// The script of the report of a run or a prediction.

import { DAY } from "../../../../core/duration.ts";
import { wallTime } from "../../../../core/zone.ts";
import { all } from "../../../../report/client/dom.ts";
import { startPage } from "../../../../report/client/page.ts";
import { tipFrom } from "../../../../report/client/tips.ts";
import { startFinder } from "./finder.ts";
import { incidents } from "./fleet.ts";
import { startHeatMap } from "./heat-map.ts";
import { startIncidents } from "./incidents.ts";
import { viewAt } from "./views.ts";

all(".heat").forEach(startHeatMap);
startPage([startFinder(), ...(incidents.length > 0 ? [startIncidents()] : [])], viewAt);

// A calendar's year has up to 54 columns of seven days, from the Monday in its `data-monday`.
for (const year of all("[data-monday]")) {
  tipFrom(year, ({ target, clientX, clientY }) => {
    const { left, top, width, height } = year.getBoundingClientRect();
    const day = 7 * Math.floor((54 * (clientX - left)) / width) + Math.floor((7 * (clientY - top)) / height);
    const cluster = target instanceof SVGElement && target.dataset.name;
    return cluster ? `${wallTime(Number(year.dataset.monday) + day * DAY)}\n${cluster}` : "";
  });
}
