// Models of earlier formats, in today's shape. Nothing else knows that they differ.

import type { BehaviourState } from "../../analysis/features/behaviour/extract.ts";
import { capitalized } from "../../analysis/words/draft.ts";
import { cut, distinctNames, MOST_WORDS, wordsOf } from "../../analysis/words/names.ts";
import { DEFAULT_MIN_SCORE } from "../anomalies/settings.ts";
import type { GroupModel, Model, StoredModel } from "./model.ts";

type Format2 = Omit<StoredModel, "linesUp" | "kinds">;
type Format1 = Omit<GroupModel, "group" | "metricName"> & Pick<Model, "nextId">;

export type AnyStoredModel = StoredModel | Format2 | Format1;

export function migrate(stored: AnyStoredModel): StoredModel {
  if ("linesUp" in stored) return stored;
  return "groups" in stored ? fromFormat2(stored) : { ...fromFormat2(fromFormat1(stored)), linesUp: false };
}

function fromFormat2(model: Format2): StoredModel {
  const groups = model.groups.map((group) => {
    const { featurizer } = group;
    if (featurizer.kind !== "behaviour") return group;
    const states = featurizer.states.map((state) => ({ ...(state as BehaviourState), rhythms: "classical" }));
    return { ...group, featurizer: { ...featurizer, states } };
  });
  return { ...model, groups, kinds: null, linesUp: true };
}

function fromFormat1({ settings, roles, dated, combined, nextId, ...own }: Format1): Format2 {
  const descriptions = own.portraits.map(({ description }) => description);
  const names = namesFromDescriptions(descriptions, own.ids);
  const portraits = own.portraits.map((portrait, i) => ({ ...portrait, name: names[i] }));
  const group = { ...own, portraits, group: "", metricName: null };
  // Its run took every value as it was read, and held none from one chunk into the next.
  const asRead = { ...settings, transform: "none", missing: "none", onlyFills: true } as const;
  const detecting = { detect: "auto", minScore: DEFAULT_MIN_SCORE } as const;
  return { settings: { ...asRead, ...detecting }, roles, dated, combined, nextId, by: "none", groups: [group] };
}

/** Format 1 has descriptions only, so its names are their first words. */
export function namesFromDescriptions(descriptions: readonly string[], ids: readonly number[]): string[] {
  return distinctNames(
    descriptions.map((description, i) => {
      const start = capitalized(description.split(/[,;] | \(/)[0]);
      const mean = /; (mean .*)$/.exec(description)?.[1];
      const withMean = mean ? `${cut(start, MOST_WORDS - wordsOf(mean).length)}, ${mean}` : "";
      const name = start.includes(" ") ? cut(start, MOST_WORDS) : withMean || start;
      return { names: [name, withMean], id: ids[i], metric: null, group: "" };
    }),
  );
}
