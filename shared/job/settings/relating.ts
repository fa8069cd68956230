import { optional, whole } from "./kinds.ts";

export const relating = {
  top: optional(whole(1, 1000), "Partners to keep for each series."),
};
