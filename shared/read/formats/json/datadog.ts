import type { Fields } from "../entries.ts";
import { measured } from "../measurement.ts";
import { isList, isObject, pointOf, type Shape } from "./value.ts";

/** Tags are written `key:value`, or as a bare word. A key may have several values. */
function labelsOf(scope: string): Fields {
  const labels = new Map<string, string>();
  for (const tag of scope.split(",").filter((each) => each !== "" && each !== "*")) {
    const [key, value = "true"] = tag.split(/:(.*)/s, 2);
    labels.set(key, labels.has(key) ? `${labels.get(key)} ${value}` : value);
  }
  return [...labels];
}

/** The reply of Datadog's `/api/v1/query`, or one of its series. */
export const datadog: Shape = ({ series, metric, scope, tag_set: tags, pointlist, query_index: query }, stem) => {
  if (isList(series) && series.some((one) => isObject(one) && isList(one.pointlist)))
    return series.filter(isObject).flatMap((one) => datadog(one, stem) ?? []);
  if (typeof metric !== "string" || !isList(pointlist) || !pointlist.every(isList)) return undefined;
  // Two queries may ask for one metric, as for its mean and its maximum.
  const name = typeof query === "number" && query > 0 ? `${metric} (${query + 1})` : metric;
  const labels = labelsOf(typeof scope === "string" ? scope : isList(tags) ? tags.join(",") : "");
  return [measured({ metric: name, labels, points: pointlist.map(pointOf) })];
};
