import { duration, optional } from "./kinds.ts";

export const keeping = {
  history: optional(
    duration,
    "Keeps the points that the job reads, for this long behind the newest. A run then parses only new files, and answers on all that is kept.",
  ),
};
