import { readFileSync } from "node:fs";
import { unescape as unescaped } from "node:querystring";
import { errorCode, InputError } from "../core/errors.ts";

/**
 * What proves to a Prometheus server who is asking. It goes into requests, and `redact` takes it out of a server's own
 * words. Each variable may instead be in a file, which the variable of the same name with `_FILE` names.
 */
export function credentialsFor(
  url: URL,
  environment: NodeJS.ProcessEnv,
): { headers: Headers; redact(text: string): string } {
  const token = read(environment, "PROMETHEUS_TOKEN");
  const user = read(environment, "PROMETHEUS_USER") ?? unescaped(url.username);
  const password = read(environment, "PROMETHEUS_PASSWORD") ?? unescaped(url.password);
  if (token && (user || password))
    throw new InputError("There is both a PROMETHEUS_TOKEN and a user or password. Give only one of them.");
  // Some gateways take their key as a parameter of the address.
  const keys = [...url.searchParams.values(), ...String(url.searchParams).split(/(?:^|&)[^=]*=/)];
  const [headers, secrets] = [new Headers(), [password, ...keys]];
  const add = (name: string, value: string, place: string): void => {
    try {
      headers.set(name, value);
    } catch {
      // The error that was thrown quotes the value.
      throw new InputError(`${place} cannot be sent as an HTTP header. A header is one line, as in Name: value.`);
    }
    secrets.push(value.replace(/^(Bearer|Basic) /i, ""));
  };
  if (token) add("Authorization", `Bearer ${token}`, "PROMETHEUS_TOKEN");
  if (user || password)
    add("Authorization", `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`, "PROMETHEUS_USER");
  for (const [i, line] of (read(environment, "PROMETHEUS_HEADERS") ?? "").split(/\r?\n/).entries()) {
    const [, name = "", value = ""] = /^([^:]+):(.*)$/.exec(line) ?? [];
    if (line.trim() !== "") add(name.trim(), value.trim(), `Line ${i + 1} of PROMETHEUS_HEADERS`);
  }
  // A value of a few characters is no secret, and is in any text. The longest go first, since one may hold another.
  const hidden = secrets.filter(({ length }) => length >= 4).sort((a, b) => b.length - a.length);
  return { headers, redact: (text: string) => hidden.reduce((rest, secret) => rest.replaceAll(secret, "***"), text) };
}

function read(environment: NodeJS.ProcessEnv, name: string): string | undefined {
  const path = environment[`${name}_FILE`];
  try {
    return environment[name] || (path ? readFileSync(path, "utf8").replace(/[\r\n]+$/, "") : undefined);
  } catch (error) {
    throw new InputError(`The file that ${name}_FILE names cannot be read (${errorCode(error)}). Check its path.`);
  }
}
