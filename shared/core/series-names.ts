// The one way in which a series is written for people.

import { shortId } from "./wording.ts";

const LONGEST = 120;

/** A bare number gets its column's name. Empty parts are left out. */
function namedParts(id: string, columns: readonly string[]): string[] {
  const parts = id.includes("|") ? id.split(/(?<!\\)\|/).map((part) => part.replace(/\\(.)/gs, "$1")) : [id];
  return parts.flatMap((part, i) => (/^\d+$/.test(part) && columns[i] ? `${columns[i]} ${part}` : part || []));
}

/** Such as "web-01 cpu" or "vm 59 cpu". `columns` are those that the id is made of. */
export function nameSeries(id: string, metric: string | null, columns: readonly string[]): string {
  const parts = namedParts(id, columns);
  const name = parts.join(" ") || id;
  const isShown = !metric || metric === "value" || metric.split(" ").every((word) => name.includes(word));
  return shortId(isShown ? name : `${name} ${metric}`, LONGEST);
}

/** What a series is a measurement of, such as "web-01" or "vm 59": its name without the metric. */
export function nameEntity(id: string, metric: string, columns: readonly string[]): string {
  const parts = namedParts(id, columns);
  const isMetric = (part: string): boolean =>
    parts.includes(metric) ? part === metric : ` ${metric} `.includes(` ${part} `);
  return parts.filter((part) => !isMetric(part)).join(" ") || id;
}
