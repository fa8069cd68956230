import { parseDuration } from "../duration.ts";
import { optional, text } from "./kinds.ts";

const length = text(
  "LENGTH",
  "a length of time such as 12h, 14d or 1y, or none",
  (value) => value === "none" || parseDuration(value) > 0,
);

export const keeping = {
  history: optional(
    length,
    "Keeps the points that the job reads, for this long behind the newest. A run then parses only new files, and answers on all that is kept. The job remembers it; none reads the input alone.",
  ),
};
