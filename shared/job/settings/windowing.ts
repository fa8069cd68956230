import { duration, optional } from "./kinds.ts";

export const windowing = {
  every: optional(duration, "The length of a window."),
};
