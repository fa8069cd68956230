import { SECOND } from "../core/duration.ts";
import { InputError, SeriesFlockError } from "../core/errors.ts";
import { quoted } from "../core/wording.ts";
import type { PrometheusApi } from "./prometheus-api.ts";
import type { RangeSeries } from "./prometheus-reply.ts";
import {
  type Fetched,
  type FetchRequest,
  type MetricSource,
  type PulledSeries,
  type Query,
  SERIES_AT_ONCE,
  type Warn,
} from "./source.ts";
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
export class PrometheusSource implements MetricSource {
  readonly origin: string;
  readonly cureForEmpty = "Try the query in the server's own console, over the same range.";
  readonly #api: PrometheusApi;
  readonly #expressions: readonly Expression[];

  constructor(api: PrometheusApi, queries: readonly string[]) {
    this.origin = api.address;
    this.#api = api;
    this.#expressions = [...new Set(queries)].map((text) => {
      const [, alias, promql = text] = NAMED.exec(text) ?? [];
      return { promql, alias };
    });
    const aliases = this.#expressions.flatMap(({ alias }) => alias ?? []);
    const repeated = aliases.find((alias, i) => aliases.indexOf(alias) < i);
    if (repeated) throw new InputError(`Two queries are both named ${quoted(repeated)}. Give each its own name.`);
  }

  stepFor(asked: number): number {
    return asked;
  }

  retention(): number {
    return Number.POSITIVE_INFINITY;
  }

  endAt(time: number, step: number): number {
    return floorTo(time, step) + step;
  }

  async queries(warn: Warn): Promise<Query[]> {
    return this.#expressions.map((expression) => new RangeQuery(this.#api, expression, warn));
  }
}

class RangeQuery implements Query {
  readonly key: string;
  readonly name: string;
  readonly #api: PrometheusApi;
  readonly #expression: Expression;
  readonly #warn: Warn;
  /** Halved whenever the server finds a request too much, and kept for the requests after it. */
  #mostSteps = Number.POSITIVE_INFINITY;

  constructor(api: PrometheusApi, expression: Expression, warn: Warn) {
    this.key = JSON.stringify([expression.promql, expression.alias]);
    this.name = quoted(expression.alias ?? expression.promql);
    this.#api = api;
    this.#expression = expression;
    this.#warn = warn;
  }

  async fetch({ span, step, save }: FetchRequest): Promise<Fetched> {
    const found = new Map<string, PulledSeries>();
    const blank = (): Float64Array => new Float64Array((span.end - span.start) / step).fill(Number.NaN);
    const take = async ({ metric: labels, values: points = [], histograms }: RangeSeries): Promise<void> => {
      const key = JSON.stringify(Object.entries(labels).sort());
      if (!found.has(key) && found.size === SERIES_AT_ONCE) {
        await save([...found.values()]);
        found.clear();
      }
      const series = found.get(key) ?? { ...nameSeries(this.#expression, labels), values: blank() };
      found.set(key, series);
      for (const [seconds, text] of points) {
        if (text.endsWith("Inf")) this.#warn(`${this.name} has infinite values, which were left out.`);
        else series.values[Math.round((seconds * SECOND - span.start) / step)] = Number(text);
      }
      if (histograms) this.#warn(`${this.name} has histograms, which were left out. Use histogram_quantile.`);
    };
    const partial: Span[] = [];
    for (let start = span.start; start < span.end; ) {
      const end = Math.min(span.end, start + this.#mostSteps * step);
      const reply = await this.#api.queryRange(this.#expression.promql, { start, end }, step, take);
      if ("tooMuch" in reply) {
        this.#halve((end - start) / step, reply.tooMuch);
        continue;
      }
      for (const warning of reply.warnings) this.#warn(`${this.#api.address} says of ${this.name}: ${warning}`);
      if (reply.isPartial) {
        partial.push({ start, end });
        this.#warn(`Some points of ${this.name} may be missing, so the next pull asks for those times again.`);
      }
      start = end;
    }
    await save([...found.values()]);
    return { partial, spacing: step };
  }

  #halve(steps: number, reason: string): void {
    if (steps === 1) {
      throw new SeriesFlockError(
        `${this.#api.address} cannot answer ${this.name} even for one step (${reason}). Narrow the query, or raise the server's limit or --timeout.`,
      );
    }
    this.#mostSteps = Math.ceil(steps / 2);
  }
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
