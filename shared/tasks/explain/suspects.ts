// What each series belongs to, and which series the user means.

import { group, sort, sum } from "d3-array";
import type { Calls } from "../../analysis/causes/calls.ts";
import type { Change, Finding, Fleet } from "../../analysis/causes/suspect.ts";
import type { Labels } from "../../analysis/workloads/labels.ts";
import { InputError } from "../../core/errors.ts";
import { listed, nearest, quoted } from "../../core/wording.ts";
import type { Manifest } from "../../engine/input/plan.ts";
import { folded } from "../../read/table/names.ts";
import { type ExplainSettings, pairsOf } from "./settings.ts";

const distinct = <T>(all: readonly T[]): T[] => [...new Set(all)];
const valuesOf = (labels: Labels, names: readonly string[]): string[] =>
  names.filter((name) => Object.hasOwn(labels, name)).map((name) => labels[name]);

function hint(word: string, choices: readonly string[]): string {
  const meant = nearest(word, choices);
  const holding = choices.filter((choice) => folded(choice).includes(folded(word)));
  if (meant) return `Did you mean ${quoted(meant)}?`;
  return `Choose from ${listed((holding.length > 0 ? holding : choices).toSorted().map(quoted), 8)}.`;
}

/** Reads the label that a flag names. `metric` and `series` are labels too. */
function labelReader(key: string, flag: string, findings: readonly Finding[]): (one: Finding) => string | undefined {
  const names = distinct(findings.flatMap(({ labels }) => Object.keys(labels)));
  const name = names.find((one) => one === key) ?? names.find((one) => folded(one) === folded(key));
  if (name !== undefined) return ({ labels }) => valuesOf(labels, [name])[0];
  if (key === "metric") return ({ metricName, id }) => metricName || id;
  if (key === "series") return ({ id }) => id;
  throw new InputError(
    `${flag} names ${quoted(key)}, which no series has. ${hint(key, distinct([...names, "metric", "series"]))}`,
  );
}

function findTargets(target: string, findings: readonly Finding[]): Set<Finding> {
  let matching = findings;
  for (const [key, value] of pairsOf(target)) {
    const [read, among] = [labelReader(key, "--target", findings), matching];
    matching = among.filter((one) => read(one) === value);
    if (matching.length > 0) continue;
    const values = distinct(among.flatMap((one) => read(one) ?? []));
    throw new InputError(
      `--target matches no series at that time: none${among === findings ? "" : " of those"} has ${key} ${quoted(value)}. ${values.length > 0 ? hint(value, values) : `Leave ${key} out.`}`,
    );
  }
  return new Set(matching);
}

/** The labels of one metric alone, such as a status code, tell its series apart. Those of several name an entity. */
function sharedLabels(findings: readonly Finding[]): Set<string> {
  const byMetric = [...group(findings, ({ metricName }) => metricName).values()];
  const names = byMetric.flatMap((own) => distinct(own.flatMap(({ workload }) => Object.keys(workload))));
  return new Set(names.filter((name, i) => names.indexOf(name) !== i));
}

/** As few labels as tell the entities apart. Of two that say the same, the one with the shorter values stays. */
function namingLabels(findings: readonly Finding[], shared: ReadonlySet<string>): string[] {
  const count = (names: readonly string[]): number =>
    new Set(findings.map(({ workload }) => valuesOf(workload, names).join("\0"))).size;
  let kept = shared.size > 0 ? [...shared] : distinct(findings.flatMap(({ workload }) => Object.keys(workload)));
  const entities = kept.length > 1 ? count(kept) : 0;
  for (const name of sort(kept, (one) => -sum(findings, ({ workload }) => valuesOf(workload, [one])[0]?.length))) {
    const others = kept.filter((one) => one !== name);
    const namesAll = findings.every(
      ({ workload }) => !Object.hasOwn(workload, name) || valuesOf(workload, others).length > 0,
    );
    if (namesAll && count(others) === entities) kept = others;
  }
  return kept;
}

export function placeFindings(findings: Finding[], graphed: Calls, manifest: Manifest<ExplainSettings>): Change[] {
  const [{ by, target }, { layout }] = [manifest.settings, manifest.roles];
  const [shared, called] = [sharedLabels(findings), new Set(graphed.flat().map(folded))];
  const naming = namingLabels(findings, shared);
  const given =
    by === undefined
      ? ({ labels }: Finding) => Object.values(labels).find((value) => called.size > 0 && called.has(folded(value)))
      : labelReader(by === "none" ? "series" : by, "--by", findings);
  const targets = target === undefined ? new Set() : findTargets(target, findings);
  return findings.map((one) => {
    const { id, metricName, workload } = one;
    const own = Object.keys(workload)
      .filter((name) => shared.size > 0 && !shared.has(name))
      .map((name) => `${name} ${workload[name]}`);
    return {
      ...one,
      suspect: given(one) ?? (valuesOf(workload, naming).join(" ") || id),
      // The columns of a wide table do not say whether they measure the same.
      metric: layout === "columns" ? id : own.length > 0 ? `${metricName} (${own.join(", ")})` : metricName,
      isTarget: targets.has(one),
    };
  });
}

/** The calls of the file `graph`, with its names spelled as the suspects' are. */
export function callsAmong(fleet: Fleet, graphed: Calls, graph: string): Calls {
  const spellings = new Map([...fleet.keys()].map((name) => [folded(name), name]));
  const meant = (name: string): string => (fleet.has(name) ? name : (spellings.get(folded(name)) ?? name));
  const calls = graphed.map(([caller, callee]) => [meant(caller), meant(callee)] as const);
  if (calls.flat().some((name) => fleet.has(name))) return calls;
  const [[first]] = calls;
  throw new InputError(
    `No name in ${graph} is that of a suspect, such as ${quoted(first)}. ${hint(first, [...fleet.keys()])} --by says which column holds the names.`,
  );
}
