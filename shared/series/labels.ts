import type { Labels } from "../analysis/workloads/labels.ts";
import { LABELLED, labelFields } from "../read/formats/measurement.ts";
import { VARIES } from "../read/points/attributes.ts";
import { idParts, seriesId } from "../read/points/catalog.ts";
import type { Roles } from "../read/roles/roles.ts";
import type { Series } from "./chunk.ts";

/** What tells a series from others of its metric, by name: its attributes, and the parts of its id. */
export function labelsOf({ id, metric, attributes }: Omit<Series, "tracks">, roles: Pick<Roles, "id">): Labels {
  const columns = roles.id.length > 0 ? roles.id : ["series"];
  const parts = idParts(id).slice(0, columns.length);
  // The readers of monitoring formats have made attributes of the labels. A CSV file may have them as PromQL writes them.
  const named = parts.flatMap((part, i) => {
    const pairs = [...part.matchAll(/[{,] ?(\w+)="(.*?)"(?=[,}])/g)].map(([, name, value]) => [name, value]);
    if (pairs.length > 0) return [[columns[i], part.slice(0, part.indexOf("{"))], ...pairs];
    return columns.includes(LABELLED.labels) && Object.keys(attributes).length > 0 ? [] : [[columns[i], part]];
  });
  named.push(...Object.entries(attributes));
  return Object.fromEntries(named.filter(([, value]) => value !== "" && value !== VARIES && value !== metric));
}

/** The id that a monitoring system's series with these labels has. */
export const labelledId = (labels: Labels, metric: string): string =>
  seriesId([String(labelFields(Object.entries(labels))[0][1]), metric]);
