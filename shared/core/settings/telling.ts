import * as z from "zod";
import { choice, optional, text } from "./kinds.ts";

/** What is done with a result. Whoever starts a run acts on these, and keeps them from its stages and its store. */
export const telling = {
  notify: optional(
    // Checked where it is used, since a refusal here would quote it.
    { schema: z.coerce.string<string>(), argument: "URL", expects: "a URL" },
    "Posts new, worse and newly resolved incidents to this webhook, or with alertmanager+http://… to Alertmanager. The commands also take it from SERIESFLOCK_NOTIFY.",
  ),
  metricsFile: optional(text("PATH", "a file's path"), "Writes the job's state there, in Prometheus' text format."),
  failOn: optional(
    choice(["new", "change"]),
    "The command exits with 3 on a new or worse incident (new), or if explain finds a material change (change). The run is stored all the same.",
  ),
};

export function withoutTelling<Given extends object>(settings: Given): Omit<Given, keyof typeof telling> {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !(name in telling))) as Given;
}
