import { column, optional } from "./kinds.ts";

export const explaining = {
  terms: optional(column, "Finds the frequent word sets of this text column, per cluster."),
};
