import type { Attributes } from "../read/points/attributes.ts";
import { VARIES } from "../read/points/attributes.ts";
import { idParts } from "../read/points/catalog.ts";
import type { Roles } from "../read/roles/roles.ts";
import { METRIC_NAME } from "../read/table/names.ts";

export type MetricOf = (id: string, attributes: Attributes) => string;

interface Naming {
  readonly roles: Roles;
  readonly measures: readonly string[];
  readonly combined: readonly string[];
}

/** Names what a series measures: by a column such as `metric_name`, by its value column, or by both. */
export function metricNamer({ roles, measures, combined }: Naming): MetricOf {
  if (roles.layout === "table") return () => "";
  const endsWithMeasure = measures.length > 0 && combined.length === 0;
  const parts = roles.id.length + Number(endsWithMeasure);
  const position = roles.id.findIndex((name) => METRIC_NAME.test(name));
  const column = combined.length > 0 ? combined.join(",") : roles.layout === "long" ? roles.value.join(",") : "";
  return (id, attributes) => {
    const own = parts > 1 || (endsWithMeasure && roles.layout === "long") ? idParts(id) : [id];
    // Counted from the end, since a monitoring format leaves out empty labels.
    const cell =
      position >= 0
        ? own.at(position - parts)
        : Object.entries(attributes).find(([name]) => METRIC_NAME.test(name))?.[1];
    const names = [cell === VARIES ? undefined : cell, endsWithMeasure ? own.at(-1) : undefined];
    return names.filter(Boolean).join(" ") || column;
  };
}
