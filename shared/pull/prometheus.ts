import { SECOND } from "../core/duration.ts";
import { InputError, SeriesFlockError } from "../core/errors.ts";
import { quoted } from "../core/wording.ts";
import type { PrometheusApi } from "./prometheus-api.ts";
import type { TakeSeries } from "./prometheus-reply.ts";
import { blankValues, type MetricSource, type PulledSeries, type Query, SERIES_AT_ONCE, type Warn } from "./source.ts";
import { floorTo, type Span } from "./spans.ts";

/** `NAME=PROMQL`. No expression starts like this, since PromQL compares with `==`. */
const NAMED = /^([\w.:-]+)\s*=(?!=)\s*(.+)$/s;
/** An expression that only picks series, as `up`, `up{job="a"}` and `{job="a"}` do. */
const SELECTOR = /^([a-z_:][\w:]*)?\s*(\{("(\\.|[^"\\])*"|'(\\.|[^'\\])*'|`[^`]*`|[^"'`}])*\})?$/i;

interface Expression {
  readonly promql: string;
  /** The name that the user gave its metric. */
  readonly alias?: string;
}

/** Any server with Prometheus' query API. A piece is one file's few hundred steps, far below its limit of 11,000. */
export function prometheusSource(api: PrometheusApi, queries: readonly string[]): MetricSource {
  const expressions = [...new Set(queries)].map((text): Expression => {
    const [, alias, promql = text] = NAMED.exec(text) ?? [];
    return { promql, alias };
  });
  const aliases = expressions.flatMap(({ alias }) => alias ?? []);
  const repeated = aliases.find((alias, i) => aliases.indexOf(alias) < i);
  if (repeated) throw new InputError(`Two queries are both named ${quoted(repeated)}. Give each its own name.`);
  return {
    origin: api.address,
    cureForEmpty: "Try the query in the server's own console, over the same range.",
    endAt: (time, step) => floorTo(time, step) + step,
    queries: async (warn) => expressions.map((expression) => rangeQuery(api, expression, warn)),
  };
}

function rangeQuery(api: PrometheusApi, { promql, alias }: Expression, warn: Warn): Query {
  const name = quoted(alias ?? promql);
  /** Halved whenever the server finds a request too much, and kept for the requests after it. */
  let mostSteps = Number.POSITIVE_INFINITY;

  const fetch: Query["fetch"] = async ({ span, step, save }) => {
    const [found, steps] = [new Map<string, PulledSeries>(), (span.end - span.start) / step];
    const take: TakeSeries = async ({ metric: labels, values: points = [], histograms }) => {
      const key = JSON.stringify(Object.entries(labels).sort());
      if (!found.has(key) && found.size === SERIES_AT_ONCE) {
        await save([...found.values()]);
        found.clear();
      }
      const series = found.get(key) ?? { ...nameSeries({ promql, alias }, labels), values: blankValues(steps) };
      found.set(key, series);
      for (const [seconds, text] of points) {
        if (text.endsWith("Inf")) warn(`${name} has infinite values, which were left out.`);
        else series.values[Math.round((seconds * SECOND - span.start) / step)] = Number(text);
      }
      if (histograms) warn(`${name} has histograms, which were left out. Use histogram_quantile.`);
    };
    const partial: Span[] = [];
    for (let start = span.start; start < span.end; ) {
      const end = Math.min(span.end, start + mostSteps * step);
      const reply = await api.queryRange(promql, { start, end }, step, take);
      if ("tooMuch" in reply) {
        const cure = "Narrow the query, or raise the server's limit or --timeout.";
        if (end - start === step)
          throw new SeriesFlockError(
            `${api.address} cannot answer ${name} even for one step (${reply.tooMuch}). ${cure}`,
          );
        mostSteps = Math.ceil((end - start) / step / 2);
        continue;
      }
      for (const warning of reply.warnings) warn(`${api.address} says of ${name}: ${warning}`);
      if (reply.isPartial) {
        partial.push({ start, end });
        warn(`Some points of ${name} may be missing, so the next pull asks for those times again.`);
      }
      start = end;
    }
    await save([...found.values()]);
    return { partial, spacing: step };
  };
  return { key: JSON.stringify([promql, alias]), name, fetch };
}

/**
 * A selector's series keep their names. Any other result is named by its query: it has no name, or has one that it
 * shares with other values, as `x offset 1d` does with `x`.
 */
function nameSeries({ promql, alias }: Expression, all: PulledSeries["labels"]): Omit<PulledSeries, "values"> {
  const { __name__: name, ...labels } = all;
  const selector = SELECTOR.exec(promql);
  if (selector && alias === undefined) return { metric: name ?? promql, labels };
  // Where a query may return several metrics, their names are needed to tell its series apart.
  return { metric: alias ?? promql, labels: selector?.[1] ? labels : all };
}
