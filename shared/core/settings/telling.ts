import { choice, optional } from "./kinds.ts";

/** What is done with a result. Whoever starts a run acts on these, and keeps them from its stages and its store. */
export const telling = {
  failOn: optional(
    choice(["new", "change"]),
    "The command exits with 3 on a new or worse incident (new), or if explain finds a material change (change). The run is stored all the same.",
  ),
};

export function withoutTelling<Given extends object>(settings: Given): Omit<Given, keyof typeof telling> {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !(name in telling))) as Given;
}
