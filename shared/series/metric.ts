import { LABELLED } from "../read/formats/measurement.ts";
import { type Attributes, VARIES } from "../read/points/attributes.ts";
import { idParts } from "../read/points/catalog.ts";
import type { Roles } from "../read/roles/roles.ts";

export type MetricOf = (id: string, attributes: Attributes) => string;

/** Columns whose cells say what was measured. A bare `field` is more often one that is farmed or drilled. */
const NAMES_METRIC =
  /^(__name__|_field|_?(metric|measure|measurement|kpi|variable|indicator|parameter|pollutant)([ _]?name)?|field[ _]?name)$/i;
/** What the readers of monitoring formats call a result with neither a name nor labels. */
const NAMELESS = "{}";

/** Names what a series measures: by a column such as `metric_name`, by its value column, or by both. */
export function metricNamer(roles: Roles, measures: readonly string[], combined: readonly string[]): MetricOf {
  const { layout, id: idColumns, value } = roles;
  if (layout === "table") return () => "";
  const endsWithMeasure = measures.length > 0 && combined.length === 0;
  // In the long layout, the file's name stands in for id columns.
  const count = (idColumns.length || Number(layout === "long")) + Number(endsWithMeasure);
  const isLabelled = idColumns.includes(LABELLED.labels) && idColumns.at(-1) === LABELLED.metric;
  const positions = idColumns.flatMap((name, i) => (NAMES_METRIC.test(name) ? i : []));
  const column = layout === "long" && !isLabelled ? value.join(",") : "";

  function cellsOf(parts: readonly string[], attributes: Attributes): readonly (string | undefined)[] {
    if (isLabelled) return parts.length === 1 && isLabels(parts[0], attributes) ? [] : [parts.at(-1)];
    if (positions.length > 0) return positions.map((i) => parts.at(i - count));
    // Line protocol has a `_measurement` beside its metric, which adds nothing.
    const named = Object.keys(attributes).filter((name) => NAMES_METRIC.test(name));
    return (named.includes(LABELLED.metric) ? [LABELLED.metric] : named).map((name) => attributes[name]);
  }

  return (id, attributes) => {
    // The commonest case, and a fleet has many series to name.
    if (count === 1 && column && positions.length + combined.length + Object.keys(attributes).length === 0)
      return column;
    const parts = count > 1 ? idParts(id) : [id];
    const cells = cellsOf(endsWithMeasure && isLabelled ? parts.slice(0, -1) : parts, attributes);
    const names = [...cells, endsWithMeasure ? parts.at(-1) : combined.join(",")];
    return names.filter((name) => name && name !== VARIES && name !== NAMELESS).join(" ") || column;
  };
}

/** A monitoring system's id leaves out an empty part, so a lone part is either its labels or its name. */
function isLabels(part: string, attributes: Attributes): boolean {
  const label = /^([^=]+)=/.exec(part)?.[1];
  return label !== undefined && (Object.hasOwn(attributes, label) || Object.hasOwn(attributes, `label.${label}`));
}
