import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE, SECOND } from "../core/duration.ts";
import { errorCode, errorMessage, InputError, SeriesFlockError } from "../core/errors.ts";
import { quoted, shortened } from "../core/wording.ts";
import { credentialsFor } from "./credentials.ts";
import { type Body, readBody, type TakeSeries } from "./prometheus-reply.ts";
import type { Span } from "./spans.ts";

export type RangeReply =
  | { readonly warnings: readonly string[]; readonly isPartial: boolean }
  /** Why a shorter range may do better. */
  | { readonly tooMuch: string };

export interface ConnectionOptions {
  readonly environment?: NodeJS.ProcessEnv;
  /** How long the server may stay silent. */
  readonly timeout?: number;
  readonly pause?: (milliseconds: number) => Promise<unknown>;
}

const MOST_REDIRECTS = 5;
/** Proxies refuse addresses of about 8,000 characters, and some refuse every POST. */
const LONGEST_GET = 4000;
const ATTEMPTS = 5;
const BUSY = [429, 500, 502, 503];
/** How Prometheus, Thanos, Mimir and VictoriaMetrics word their limits. */
const OVER_LIMIT =
  /too many (samples|points|chunks)|\bexceed|too large|\blimit\b|\btimed? ?out\b|not enough memory|-search\.max/i;
/** Errors quote the query, whose words say nothing of the cause. */
const QUOTED = /"(\\.|[^"\\])*"/g;
/** Asks VictoriaMetrics and Thanos to fail, where they would answer without a store that is down. */
const WHOLE_OR_NOTHING = { deny_partial_response: "1", partial_response: "false" };
/** The engine's remarks on a query. Any other warning comes from the storage, which may have left out data. */
const REMARK = /^PromQL (warning|info)/;

export interface PrometheusApi {
  readonly address: string;
  /** A request that is repeated gives `take` its series again. */
  queryRange(query: string, span: Span, step: number, take: TakeSeries): Promise<RangeReply>;
}

interface Exchange {
  readonly status: number;
  readonly body: Body;
  readonly retryAfter: number;
  /** The other origin that answered, after a redirect. */
  readonly movedTo?: string;
}

/** The range queries of one server, and its address without any user, password or parameters. */
export function prometheusApi(
  written: string,
  { environment = process.env, timeout = MINUTE, pause = sleep }: ConnectionOptions = {},
): PrometheusApi {
  // The message does not quote the address, which may hold a password.
  if (!/^https?:\/\//i.test(written) || !URL.canParse(written)) {
    throw new InputError("--url is not an http or https address. Give one such as http://localhost:9090.");
  }
  const given = new URL(written);
  const address = given.origin + given.pathname.replace(/(\/api\/v1(\/query(_range)?)?)?\/*$/, "");
  const endpoint = new URL(`${address}/api/v1/query_range${given.search}`);
  const { headers: secretHeaders, redact } = credentialsFor(given, environment);
  return { address, queryRange };

  async function queryRange(query: string, { start, end }: Span, step: number, take: TakeSeries): Promise<RangeReply> {
    // The API's end is inclusive.
    const [first, last, every] = [start, end - step, step].map((time) => String(time / SECOND));
    const parameters = new URLSearchParams({ query, start: first, end: last, step: every, ...WHOLE_OR_NOTHING });
    for (let attempt = 1; ; attempt++) {
      const reply = await exchange(parameters, take).catch((cause) => unanswered(cause, attempt));
      if (reply && "tooMuch" in reply) return reply;
      const answer = reply && interpret(query, reply, attempt < ATTEMPTS);
      if (answer) return answer;
      await pause(Math.min(MINUTE, Math.max(reply?.retryAfter ?? 0, 250 * 2 ** attempt)));
    }
  }

  /** Nothing, if the server is only busy. */
  function interpret(query: string, { status, body, movedTo }: Exchange, canRetry: boolean): RangeReply | undefined {
    if (body.status === "success" && body.isWhole) {
      const warnings = [...(body.warnings ?? []), ...(body.infos ?? [])].map((each) => redact(each));
      return { warnings, isPartial: Boolean(body.isPartial || body.warnings?.some((each) => !REMARK.test(each))) };
    }
    const isCutShort = body.status === "success";
    const text = isCutShort ? "the reply ends midway" : body.text.trimStart().startsWith("<") ? "" : body.text;
    const words = redact(String(body.error ?? text))
      .replace(/\s+/g, " ")
      .trim();
    // Errors are wrapped in one another, with the cause last.
    const said = words.length > 500 ? `${shortened(words, 100)} ${words.slice(-400)}` : words;
    const reason = said ? `HTTP ${status}: ${said}` : `HTTP ${status}`;
    if (movedTo && !body.status && (status < 400 || [401, 403, 404].includes(status))) {
      throw new InputError(
        `${address} redirects to ${movedTo}, which gave no data (HTTP ${status}). Credentials are not sent on to another host: if that is the server, give it as --url.`,
      );
    }
    if (status === 401 || status === 403) {
      throw new InputError(
        `${address} refuses the credentials, or wants some (HTTP ${status}). Set PROMETHEUS_TOKEN, or PROMETHEUS_USER and PROMETHEUS_PASSWORD, or PROMETHEUS_HEADERS.`,
      );
    }
    const isOverLimit =
      status >= 400 && status !== 429 && OVER_LIMIT.test(words.replace(QUOTED, "")) && !/parse error/.test(words);
    if (isOverLimit || [408, 413, 504].includes(status)) return { tooMuch: reason };
    if ((BUSY.includes(status) || isCutShort) && canRetry) return undefined;
    if (status >= 500 || status === 429 || isCutShort) {
      throw new SeriesFlockError(`${address} keeps failing (${reason}). Pull again later: it goes on from here.`);
    }
    if (status !== 404 && (body.error || status === 400 || status === 422)) {
      throw new InputError(`${address} refuses the query ${quoted(query)} (${reason}). Correct --query.`);
    }
    throw new InputError(
      `${address}/api/v1/query_range does not answer as Prometheus does (${reason}). Check the port and the path in --url.`,
    );
  }

  /** Nothing, if the connection broke and is worth another try. */
  function unanswered(error: unknown, attempt: number): { tooMuch: string } | undefined {
    if (error instanceof Error && error.name === "TimeoutError") {
      return { tooMuch: `no answer in ${timeout / SECOND} s` };
    }
    // `fetch` reports the network's faults as TypeErrors. Any other comes from saving the series.
    if (!(error instanceof TypeError)) throw error;
    const cause = error.cause || error;
    const reason = errorCode(cause) ?? redact(errorMessage(cause));
    if (/ECONNRESET|EPIPE|UND_ERR_SOCKET/.test(reason) && attempt < ATTEMPTS) return undefined;
    const cure = /CERT|SELF_SIGNED|VERIFY/.test(reason)
      ? "If its certificate is from your own authority, name that authority's file in NODE_EXTRA_CA_CERTS."
      : "Check --url, and that the server is running.";
    throw new SeriesFlockError(`${address} cannot be reached (${reason}). ${cure}`);
  }

  /** Redirects are followed here, since `fetch` would pass extra headers on to any host. */
  async function exchange(parameters: URLSearchParams, take: TakeSeries): Promise<Exchange> {
    const isLong = String(parameters).length > LONGEST_GET;
    const controller = new AbortController();
    // Only the waits count, and not the time that `take` needs.
    const inTime = <T>(waiting: Promise<T>): Promise<T> => {
      const timer = setTimeout(() => controller.abort(new DOMException("", "TimeoutError")), timeout);
      return waiting.finally(() => clearTimeout(timer));
    };
    let url = new URL(endpoint);
    for (const [name, value] of isLong ? [] : parameters) url.searchParams.set(name, value);
    let movedTo: string | undefined;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const headers = movedTo ? undefined : secretHeaders;
      const request = isLong ? { method: "POST", body: parameters } : {};
      const response = await inTime(fetch(url, { ...request, headers, signal: controller.signal, redirect: "manual" }));
      const { status } = response;
      const location = status >= 300 && status < 400 ? response.headers.get("location") : null;
      if (location === null) {
        const reader = response.body?.getReader();
        const read = async (): Promise<Uint8Array | undefined> => reader && (await inTime(reader.read())).value;
        const body = await readBody(read, take).finally(() => controller.abort());
        return { status, body, movedTo, retryAfter: SECOND * Number(response.headers.get("retry-after")) || 0 };
      }
      await response.body?.cancel();
      url = new URL(location, url);
      if (movedTo || url.origin !== endpoint.origin) movedTo = url.origin;
    }
    throw new InputError(`${address} redirects more than ${MOST_REDIRECTS} times. Check --url.`);
  }
}
