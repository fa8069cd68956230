// Which series are clustered apart from one another.

import { InputError } from "../../core/errors.ts";
import { rangeOfK } from "../../core/settings/fitting.ts";
import { grouped, listed, quoted } from "../../core/wording.ts";
import { type Assembled, readSamples, wholeExtent } from "../../engine/input/assemble.ts";
import { type GroupCounts, MAX_GROUPS, mergeGroupCounts } from "../../engine/input/groups.ts";
import type { RunState } from "../../engine/stage.ts";
import { sum } from "../../math/statistics.ts";
import { VARIES } from "../../read/points/attributes.ts";
import type { Chunk } from "../../series/chunk.ts";
import type { Stores } from "../../stores/stores.ts";
import type { ClusterSettings } from "./settings/index.ts";

/** The value of `--by`, where it is not given. `groups` is undefined if there are too many. */
export function chooseGrouping({ by, k }: ClusterSettings, groups: readonly GroupCounts[] | undefined): string {
  if (by === "none") return by;
  if (by !== undefined) {
    if (!groups)
      throw new InputError(
        `--by ${quoted(by)} makes over ${grouped(MAX_GROUPS)} groups. Name a column with fewer values, or keep some with --where.`,
      );
    if (by === "metric" || groups.some(({ name }) => name !== "" && name !== VARIES)) return by;
    throw new InputError(
      `--by ${quoted(by)}: no series has one value of such a column. Name metric, none, or a column that describes the series; seriesflock inspect lists the columns.`,
    );
  }
  const [least, most] = rangeOfK(k);
  if (least === most || !groups || groups.length < 2) return "none";
  const inCompany = sum(groups.map(({ series }) => (series > 1 ? series : 0)));
  return 2 * inCompany > sum(groups.map(({ series }) => series)) ? "metric" : "none";
}

export interface SampledGroup extends Pick<GroupCounts, "inFit" | "extent"> {
  /** None where all chunks are taken together. */
  readonly name?: string;
  readonly sample: readonly Chunk[];
}

/** The input's groups, each with a random sample of its chunks. */
export async function sampleGroups(
  state: RunState,
  stores: Stores,
  shards: readonly Assembled[],
  by: string,
): Promise<SampledGroup[]> {
  const counts = by === "none" ? undefined : mergeGroupCounts(shards);
  const names = counts?.map(({ name }) => name);
  const samples = await readSamples(state, shards, stores, names);
  const groups = counts ?? [{ inFit: sum(shards.map(({ inFit }) => inFit)), extent: wholeExtent(shards) }];
  return groups.map((group, i) => ({ ...group, sample: samples[i] }));
}

export const sampleOf = (groups: readonly SampledGroup[], group: string): SampledGroup | undefined =>
  groups.find(({ name = group }) => name === group);

/** Says which groups each message is about, where there are several. A message that many share is given once. */
export function nameGroupsIn(messages: readonly (readonly string[])[], names: readonly string[]): string[] {
  if (names.length === 1) return [...messages[0]];
  return [...new Set(messages.flat())].map(
    (message) => `${listed(names.filter((_, i) => messages[i].includes(message)).map(quoted), 5)}: ${message}`,
  );
}
