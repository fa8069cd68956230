import { choice, column, columns, decimal, optional, preset, toggle, whole } from "../../../core/settings/kinds.ts";

const words = { ...columns, expects: 'words, as a,b in a flag or ["a", "b"] in a config' };

export const explaining = {
  terms: optional(column, "Finds the frequent word sets of this text column, per cluster."),
  minSupport: optional(
    decimal(0.0001, 1),
    "The share of a cluster's members that must have a word set. If not given, 0.05 and at least two members.",
  ),
  maxWords: preset(whole(1, 10), 3, "The most words in a set."),
  stopList: preset(
    choice(["english", "dutch", "french", "german", "italian", "portuguese", "spanish", "none"]),
    "english",
    "The language whose commonest words --terms leaves out.",
  ),
  stopWords: optional(words, "More words for --terms to leave out."),
  keepCase: optional(toggle, "Makes --terms tell Word from word."),
};
