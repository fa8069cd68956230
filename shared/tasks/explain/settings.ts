import type { Settings } from "../../core/settings/index.ts";
import { optional, text, whole } from "../../core/settings/kinds.ts";
import { time } from "../../core/settings/selecting.ts";

/** Each `KEY=VALUE` of a target. A value may hold a comma. */
export const pairsOf = (target: string): string[][] =>
  target.split(/,(?=[^,=]+=)/).map((pair) => pair.split(/=(.*)/s, 2).map((part) => part.trim()));

const pairs = text("KEY=VALUE", "pairs such as service=shop,metric=latency_p95", (target) =>
  pairsOf(target).every(([key, value]) => key && value),
);

export const asking = {
  at: optional(time, "The moment to explain, such as that of a deploy. Without an offset, it is in --timezone."),
  incident: optional(whole(1, 2 ** 31 - 1), "In place of --at and the input: an incident of the job's newest run."),
  target: optional(pairs, "The series that showed the symptom, such as service=shop,metric=latency_p95."),
  graph: optional(text("FILE", "a file's path"), "Who calls whom: a table with the columns caller and callee."),
};

export type ExplainSettings = Settings<typeof asking>;
