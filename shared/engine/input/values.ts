// Whether a metric is a counter, or -9999 a code, is decided over all of its series. A shard sees only some, so it goes
// ahead on its own evidence and reports that. It is read again only if the evidence of all shards says otherwise.

import { isDeepStrictEqual } from "node:util";
import { deriveMetrics } from "../../series/derive.ts";
import { metricNamer } from "../../series/metric.ts";
import { type Gathered, gather } from "../../series/shuffle.ts";
import { type Evidence, evidenceOf, type MetricEvidence, mergeEvidence } from "../../series/values/evidence.ts";
import { describeGuesses, guessMeanings, meaningsIn, NO_GUESSES } from "../../series/values/guesses.ts";
import { type Interpretation, interpretSeries } from "../../series/values/interpret.ts";
import { numbered } from "../../stores/keys.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../reject-summary.ts";
import { readSpills } from "./ingest.ts";
import type { Manifest, ShardWork } from "./plan.ts";

export interface ShardEvidence extends Evidence {
  /** How the shard took its values. */
  readonly applied: Interpretation;
}

/** One shard's series with their values as meant: what every task on series works on. */
export async function readValues(
  work: ShardWork,
): Promise<{ gathered: Gathered; rejectSummary: RejectSummary; evidence: ShardEvidence }> {
  const { state, shard, manifest, stores } = work;
  const { settings, roles, measures, dated, derivedMetrics, agreed, history, combined } = manifest;
  const { sections, rejectSummary } = history
    ? await (await import("../history/read.ts")).readKept(state, shard, manifest, stores.objects)
    : await readSpills(work);
  const gathered = gather(sections, combined.length || 1, metricNamer(roles, measures, combined), stores.workspace);
  const evidence = evidenceOf(gathered, manifest);
  const guesses = (agreed && settings.guesses) ?? guessMeanings(evidence, settings, dated);
  const applied = { guesses, newest: (agreed ?? evidence).newest };
  const { series, rejects, ...counts } = interpretSeries(gathered, applied, manifest);
  const derived = derivedMetrics && (await deriveMetrics(series, derivedMetrics, settings.timezone));
  const all = rejects.concat(derived?.rejects ?? []);
  const lost = await setAside(stores.objects, state, `values-${numbered(shard)}`, all);
  return {
    gathered: { ...gathered, series: derived?.series ?? series },
    rejectSummary: mergeRejectSummaries([(shard === 0 && history?.rejectSummary) || {}, rejectSummary, lost, counts]),
    evidence: { ...evidence, applied },
  };
}

/** The manifest with what all shards' evidence says. A model takes the guesses from its settings. */
export function agreeOnValues(manifest: Manifest, shards: readonly Evidence[]): Manifest {
  const [{ settings, dated, doubt }, evidence] = [manifest, mergeEvidence(shards)];
  const [guesses, { newest, varying }] = [guessMeanings(evidence, settings, dated), evidence];
  const warnings = [...(doubt ? [doubt] : []), ...describeGuesses(guesses, evidence, settings)];
  return { ...manifest, settings: { ...settings, guesses }, agreed: { newest, varying, warnings } };
}

/** Whether a shard's values are already what the agreed guesses would make them. */
export function isAsAgreed({ metrics, applied }: ShardEvidence, { settings, agreed }: Manifest): boolean {
  const [own, wanted] = [applied.guesses, settings.guesses ?? NO_GUESSES].map(meaningsIn);
  const isSame = ({ metric, suspects }: MetricEvidence): boolean => {
    const [a, b] = [own(metric), wanted(metric)];
    // A shard cannot have guessed a code that it does not hold, and need not have.
    const hasSameCodes = suspects.every(([value]) => a.codes.includes(value) === b.codes.includes(value));
    return hasSameCodes && isDeepStrictEqual(a.counter, b.counter);
  };
  return (
    metrics.length === 0 ||
    (applied.newest === agreed?.newest &&
      isDeepStrictEqual(applied.guesses.events, settings.guesses?.events) &&
      metrics.every(isSame))
  );
}
