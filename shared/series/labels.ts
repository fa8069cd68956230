import type { Labels } from "../analysis/workloads/labels.ts";
import { LABELLED, labelFields } from "../read/formats/measurement.ts";
import { VARIES } from "../read/points/attributes.ts";
import { idParts, seriesId } from "../read/points/catalog.ts";
import type { Roles } from "../read/roles/roles.ts";
import type { Series } from "./chunk.ts";

/** What tells a series from others of its metric, by name: its attributes, and the parts of its id. */
export function labelsOf({ id, metric, attributes }: Omit<Series, "tracks">, roles: Pick<Roles, "id">): Labels {
  const columns = roles.id.length > 0 ? roles.id : ["series"];
  // A monitoring system's labels are all among the attributes.
  const parts = columns.includes(LABELLED.labels) ? [] : idParts(id).slice(0, columns.length);
  const named = [...parts.map((part, i) => [columns[i], part]), ...Object.entries(attributes)];
  return Object.fromEntries(named.filter(([, value]) => value !== "" && value !== VARIES && value !== metric));
}

/** The id that a monitoring system's series with these labels has. */
export const labelledId = (labels: Labels, metric: string): string =>
  seriesId([String(labelFields(Object.entries(labels))[0][1]), metric]);
