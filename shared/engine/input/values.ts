import { isDeepStrictEqual } from "node:util";
import { VARIES } from "../../read/points/attributes.ts";
import type { Series } from "../../series/chunk.ts";
import { deriveMetrics } from "../../series/derive.ts";
import type { Gathered } from "../../series/shuffle.ts";
import {
  chooseEventSteps,
  describeEvents,
  type EventEvidence,
  evidenceOfEvents,
  givenStep,
  mergeEventEvidence,
} from "../../series/values/events.ts";
import { evidenceOf, type MetricEvidence, mergeEvidence } from "../../series/values/evidence.ts";
import {
  describeGuesses,
  doubtSpacing,
  type Guesses,
  guessMeanings,
  meaningsIn,
  NO_GUESSES,
} from "../../series/values/guesses.ts";
import { type Interpretation, interpretSeries } from "../../series/values/interpret.ts";
import { newestTime } from "../../series/values/span.ts";
import { numbered } from "../../stores/keys.ts";
import type { Stores } from "../../stores/stores.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { readSeries } from "./ingest.ts";
import type { Manifest } from "./plan.ts";

// Whether a metric is a counter, or -9999 a code, is decided over all of its series. A shard sees only some, so it goes
// ahead on its own evidence and reports that. It is read again only if the evidence of all shards says otherwise.

export interface ShardEvidence {
  readonly metrics: readonly MetricEvidence[];
  readonly newest: number;
  /** The columns of text that change within a series that has several values at one instant. */
  readonly varying: readonly string[];
  readonly events?: EventEvidence;
  /** How the shard took its values. */
  readonly applied: Interpretation;
}

/** One shard's series with their values as meant: what every task on series works on. */
export async function readValues(
  state: RunState,
  shard: number,
  manifest: Manifest,
  stores: Stores,
): Promise<{ gathered: Gathered; rejectSummary: RejectSummary; evidence: ShardEvidence }> {
  const { settings, roles, derivedMetrics, agreed } = manifest;
  const { gathered, rejectSummary } = await readSeries(state, shard, manifest, stores);
  const metrics = roles.layout === "table" ? [] : evidenceOfMetrics(gathered, manifest);
  const newest = newestTime(gathered.series, settings);
  const events = gathersEvents(manifest) ? mergeEventEvidence(gathered.series.map(evidenceOfEvents)) : undefined;
  const applied = agreed
    ? { guesses: settings.guesses ?? NO_GUESSES, newest: agreed.newest }
    : { guesses: guessesOf(metrics, events, manifest), newest };

  const { series, rejects, ...counts } = interpretSeries(gathered, applied, manifest);
  const derived = derivedMetrics && (await deriveMetrics(series, derivedMetrics, settings.timezone));
  const all = rejects.concat(derived?.rejects ?? []);
  const lost = await setAside(stores.objects, state, `values-${numbered(shard)}`, all);
  const varying = gathered.duplicates > 0 ? varyingColumns(gathered.series) : [];
  return {
    gathered: { ...gathered, series: derived?.series ?? series },
    rejectSummary: mergeRejectSummaries([rejectSummary, lost, counts]),
    evidence: { metrics, newest, events, varying, applied },
  };
}

const gathersEvents = ({ roles, settings, dated }: Manifest): boolean =>
  roles.eachRow === "event" && dated && !settings.aggregate;

/** Events are never counters. Their step is a guess like the others, and so a model passes it on. */
function guessesOf(
  metrics: readonly MetricEvidence[],
  found: EventEvidence | undefined,
  { settings, dated }: Manifest,
): Guesses {
  if (!found) return guessMeanings(metrics, settings, dated);
  const events = chooseEventSteps(found, givenStep(settings) ?? settings.guesses?.events?.step);
  return { ...guessMeanings(metrics, { ...settings, transform: "none" }, dated), events };
}

function evidenceOfMetrics(
  { series, duplicates }: Gathered,
  { settings, dated, combined }: Manifest,
): MetricEvidence[] {
  const looking = { dated, isCounter: settings.transform === "increase", hasRepeats: duplicates > 0 };
  const all: MetricEvidence[] = [];
  for (const { metric, tracks } of series) {
    for (let i = 0; i < tracks.length; i++) all.push(evidenceOf(combined[i] ?? metric, tracks[i], looking));
  }
  return mergeEvidence(all);
}

function varyingColumns(series: readonly Series[]): string[] {
  const repeating = series.filter(({ tracks: [{ times }] }) => times.some((time, i) => time === times[i - 1]));
  const names = repeating.flatMap(({ attributes }) =>
    Object.keys(attributes).filter((name) => attributes[name] === VARIES),
  );
  return [...new Set(names)];
}

/** The manifest with what all shards' evidence says. A model takes the guesses from its settings. */
export function agreeOnValues(manifest: Manifest, shards: readonly ShardEvidence[]): Manifest {
  const { settings, doubt } = manifest;
  const metrics = mergeEvidence(shards.flatMap((shard) => shard.metrics));
  const found = gathersEvents(manifest) ? mergeEventEvidence(shards.flatMap(({ events }) => events ?? [])) : undefined;
  const guesses = guessesOf(metrics, found, manifest);
  const names = metrics.map(({ metric }) => metric);
  const { events } = guesses;
  const spacing = found && events ? describeEvents(found, events, names, settings) : doubtSpacing(metrics, settings);
  return {
    ...manifest,
    settings: { ...settings, guesses },
    agreed: {
      newest: shards.reduce((time, { newest }) => Math.max(time, newest), Number.NEGATIVE_INFINITY),
      varying: [...new Set(shards.flatMap(({ varying }) => varying))].sort(),
      warnings: [...(doubt ? [doubt] : []), ...describeGuesses(guesses, metrics, settings), ...spacing],
    },
  };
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
