import { shortened } from "../../../../core/wording.ts";
import { isoTime } from "../../../../core/zone.ts";
import type { ClusterSummary } from "../summary.ts";
import type { Placed } from "../timeline.ts";
import type { Draft } from "./draft.ts";
import { draftRecords, viewColumns } from "./records.ts";
import { draftSeries } from "./series.ts";

export interface Described extends Placed {
  readonly combined: readonly string[];
  readonly settings: Placed["settings"] & { readonly normalize?: string };
}

/** Words for each cluster, from its members' values. No two are the same. None of the clusters may be empty. */
export function describeClusters(clusters: readonly ClusterSummary[], described: Described): string[] {
  const { fields } = described.grid;
  const drafts = fields
    ? viewColumns(clusters, fields).map(draftRecords)
    : clusters.map((cluster) => draftSeries(cluster, described));
  const examples = clusters.map(({ typical: [{ id, start }] }) =>
    [`like ${shortened(id, 60)}`, ...(start === null ? [] : [isoTime(start)])].join(" at "),
  );
  // The level sets two clusters apart only if the clustering could see it.
  const keyOf = (text: string, { level }: Draft): string => text + (described.settings.normalize !== "z" && level);

  let texts = drafts.map(({ main }) => main);
  const rounds = Math.max(...drafts.map(({ details }) => details.length));
  for (let round = 0; round <= rounds; round++) {
    const keys = texts.map((text, i) => keyOf(text, drafts[i]));
    const details = round < rounds ? drafts.map((draft) => draft.details[round]) : examples;
    texts = texts.map((text, i) => {
      const helps = details[i] && keys.some((key, other) => key === keys[i] && details[other] !== details[i]);
      return helps ? `${text}, ${details[i]}` : text;
    });
  }
  return texts.map((text, i) => (drafts[i].level ? `${text}; ${drafts[i].level}` : text));
}
