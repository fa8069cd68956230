import { optional, text } from "../../../core/settings/kinds.ts";

export const predicting = {
  run: optional(
    text("ID", "a run's id, as seriesflock runs lists it", (id) => /^[\w-]+$/.test(id)),
    "The run whose model predict uses. The job's newest if not given.",
  ),
};
