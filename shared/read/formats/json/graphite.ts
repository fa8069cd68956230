import { measured } from "../measurement.ts";
import { cellOf, fieldsOf, isList, type Shape } from "./value.ts";

/** The render API's `format=json`. A target already spells out its tags, so they only describe it. */
export const graphite: Shape = ({ target, tags, datapoints }) => {
  if (typeof target !== "string" || !isList(datapoints) || !datapoints.every(isList)) return undefined;
  const points = datapoints.map(([value, time]) => [cellOf(time), cellOf(value)] as const);
  return [measured({ metric: target, labels: [], extras: fieldsOf(tags).filter(([name]) => name !== "name"), points })];
};
