import { readFileSync } from "node:fs";
import { unescape as unescaped } from "node:querystring";
import { errorCode, InputError } from "../core/errors.ts";

/** What proves to a Prometheus server who is asking. It goes into requests, and nowhere else. */
export class Credentials {
  readonly #headers = new Headers();
  readonly #secrets: string[];

  /** Each variable may instead be in a file, which the variable of the same name with `_FILE` names. */
  constructor(environment: NodeJS.ProcessEnv, url: URL) {
    // Some gateways take their key as a parameter of the address.
    this.#secrets = [...url.searchParams.values()].flatMap((value) => [
      value,
      String(new URLSearchParams({ "": value })).slice(1),
    ]);
    const token = read(environment, "PROMETHEUS_TOKEN");
    const user = read(environment, "PROMETHEUS_USER") ?? unescaped(url.username);
    const password = read(environment, "PROMETHEUS_PASSWORD") ?? unescaped(url.password);
    if (token && (user || password)) {
      throw new InputError("There is both a PROMETHEUS_TOKEN and a user or password. Give only one of them.");
    }
    if (token) this.#add("Authorization", `Bearer ${token}`, "PROMETHEUS_TOKEN");
    if (user || password) {
      this.#add("Authorization", `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`, "PROMETHEUS_USER");
      this.#secrets.push(password);
    }
    for (const [i, line] of (read(environment, "PROMETHEUS_HEADERS") ?? "").split(/\r?\n/).entries()) {
      const [, name = "", value = ""] = /^([^:]+):(.*)$/.exec(line) ?? [];
      if (line.trim() !== "") this.#add(name.trim(), value.trim(), `Line ${i + 1} of PROMETHEUS_HEADERS`);
    }
  }

  headers(): Headers {
    return new Headers(this.#headers);
  }

  /** For a server's own words, which may quote the request. A value of a few characters is no secret, and is in any text. */
  redact(text: string): string {
    return this.#secrets.reduce((rest, secret) => (secret.length < 4 ? rest : rest.replaceAll(secret, "***")), text);
  }

  #add(name: string, value: string, place: string): void {
    try {
      this.#headers.set(name, value);
    } catch {
      // The error that was thrown quotes the value.
      throw new InputError(`${place} cannot be sent as an HTTP header. A header is one line, as in Name: value.`);
    }
    this.#secrets.push(value.replace(/^(Bearer|Basic) /i, ""));
  }
}

function read(environment: NodeJS.ProcessEnv, name: string): string | undefined {
  const path = environment[`${name}_FILE`];
  try {
    return environment[name] || (path ? readFileSync(path, "utf8").replace(/[\r\n]+$/, "") : undefined);
  } catch (error) {
    throw new InputError(`The file that ${name}_FILE names cannot be read (${errorCode(error)}). Check its path.`);
  }
}
