// Posts to the URL of `--notify`. It is a secret, so no message from here holds any part of it, or of the reply.

import { unescape as decoded } from "node:querystring";
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../core/duration.ts";
import { errorCode } from "../core/errors.ts";

const TIMEOUT = 5 * SECOND;
const PAUSES = [0.5 * SECOND, 2 * SECOND];
const ALERTS_PATH = "/api/v2/alerts";

export interface Target {
  readonly url: URL;
  readonly isAlertmanager: boolean;
  readonly headers: Readonly<Record<string, string>>;
  /** Where its messages wait in a job's store. */
  readonly queue: string;
}

export interface Failure {
  readonly reason: string;
  /** The receiver works, and objects to this message. */
  readonly isOwnFault: boolean;
}

export function targetOf(written: string, queue = "undelivered/"): Target | undefined {
  const [, scheme, address = ""] = /^(alertmanager\+)?(https?:\/\/\S+)$/i.exec(written.trim()) ?? [];
  if (!URL.canParse(address)) return undefined;
  const url = new URL(address);
  if (scheme && !url.pathname.endsWith(ALERTS_PATH)) url.pathname = url.pathname.replace(/\/$/, "") + ALERTS_PATH;
  const login = Buffer.from(decoded(`${url.username}:${url.password}`)).toString("base64");
  const headers = { "content-type": "application/json", ...(url.username && { authorization: `Basic ${login}` }) };
  return { url: Object.assign(url, { username: "", password: "" }), isAlertmanager: Boolean(scheme), headers, queue };
}

/** Tries again while the receiver is busy or cannot be reached. */
export async function post({ url, headers }: Target, content: object): Promise<Failure | undefined> {
  const request = { method: "POST", headers, body: JSON.stringify(content), redirect: "manual" } as const;
  for (let attempt = 0; ; attempt++) {
    let reason: string;
    try {
      const { ok, status, body } = await fetch(url, { ...request, signal: AbortSignal.timeout(TIMEOUT) });
      await body?.cancel();
      if (ok) return undefined;
      reason = `HTTP ${status}`;
      if (status < 500 && status !== 408 && status !== 429)
        return { reason, isOwnFault: [400, 413, 422].includes(status) };
    } catch (error) {
      const { name, cause } = error as Error;
      reason = name === "TimeoutError" ? `no answer in ${TIMEOUT / SECOND} s` : (errorCode(cause) ?? "no connection");
    }
    if (attempt === PAUSES.length) return { reason, isOwnFault: false };
    await sleep(PAUSES[attempt]);
  }
}
