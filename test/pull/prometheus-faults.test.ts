import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, it, onTestFinished } from "vitest";
import { HOUR } from "../../shared/core/duration.ts";
import { prometheusSource } from "../../shared/pull/prometheus.ts";
import { prometheusApi } from "../../shared/pull/prometheus-api.ts";
import { pull } from "../../shared/pull/pull.ts";
import { folderObjects } from "../../shared/stores/folder.ts";
import { ownedName } from "../../shared/stores/owner.ts";
import { readInputs, valuesOf } from "../read/support.ts";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { freePort, pointsStored } from "./support.ts";

const NOW = Date.parse("2026-03-10T12:00:00Z");
const hourOf = (seconds) => (seconds / 3600) % 24;

/** A successful reply, in which each series' value is the hour of the day. */
function matrix({ start, end, step }, { labels = [{ __name__: "up" }], value = hourOf, ...rest } = {}) {
  const times = range((end - start) / step + 1).map((i) => Number(start) + i * step);
  const values = times.flatMap((time) => (value(time) === undefined ? [] : [[time, String(value(time))]]));
  return { body: { status: "success", data: { result: labels.map((metric) => ({ metric, values })) }, ...rest } };
}

/** A server on this machine. `answer` gives `{ status, headers, body }`, or nothing to stay silent. */
async function serve(answer = (asked) => matrix(asked)) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { pathname, search } = new URL(request.url, "http://127.0.0.1");
    const asked = { ...Object.fromEntries(new URLSearchParams(search || (await text(request)))), pathname, search };
    requests.push({ ...asked, headers: request.headers, method: request.method });
    const reply = answer(asked, requests.length, request);
    if (!reply) return;
    const { status = 200, headers, body = "" } = reply;
    response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

/** Pulls the hours from 05:00 to 12:00. */
function puller() {
  const out = join(workspace().folder, "out");
  const pauses = [];
  const run = async (url, { environment = {}, timeout, queries = ["up"], now = NOW } = {}) => {
    const api = prometheusApi(url, { environment, timeout, pause: async (length) => pauses.push(length) });
    const destination = { store: folderObjects(out) };
    return pull({ source: prometheusSource(api, queries), range: { last: "7h", step: "1h" }, destination, now });
  };
  return { out, pauses, pull: run, values: async () => valuesOf(await readInputs([out], { transform: "none" })) };
}

const HOURS = [5, 6, 7, 8, 9, 10, 11, 12];

describe("a Prometheus server", () => {
  it.each([
    ["is slow", undefined],
    ["times out", { status: 503, body: { status: "error", error: "query timed out in expression evaluation" } }],
    ["is behind a proxy that gives up", { status: 504, body: "<html>" }],
  ])("that %s gets shorter requests", async (_, refusal) => {
    const { url, requests } = await serve((asked) => (asked.end - asked.start > 3 * 3600 ? refusal : matrix(asked)));
    const client = puller();
    await client.pull(url, { timeout: refusal ? undefined : 1500 });
    expect(requests.map(({ start, end }) => `${hourOf(start)}-${hourOf(end)}`)).toEqual(["5-12", "5-8", "9-12"]);
    expect(await client.values()).toEqual({ up: HOURS });
  });

  it("that is busy or drops the connection is asked again, when it says", async () => {
    const { url } = await serve((asked, count, request) => {
      if (count === 1) return { status: 429, headers: { "retry-after": "7" }, body: "rate limit exceeded" };
      return count === 2 ? void request.socket.destroy() : matrix(asked);
    });
    const client = puller();
    await client.pull(url);
    expect(client.pauses).toEqual([7000, 1000]);
    expect(await client.values()).toEqual({ up: HOURS });
  });

  it("has its warnings passed on, and values that are no numbers left out", async () => {
    const value = (time) => ({ 6: "NaN", 7: "+Inf" })[hourOf(time)] ?? hourOf(time);
    const { url } = await serve((asked) => matrix(asked, { value, warnings: ["PromQL warning: mixed types"] }));
    const client = puller();
    expect((await client.pull(url)).warnings).toEqual([
      '"up" has infinite values, which were left out.',
      `${url} says of "up": PromQL warning: mixed types`,
    ]);
    expect(await client.values()).toEqual({ up: [5, 8, 9, 10, 11, 12] });
  });

  it.each([{ isPartial: true }, { warnings: ["a store is down"] }])(
    "that answers in part, with %j, is asked for the same times again",
    async (sign) => {
      const { url, requests } = await serve((asked, count) =>
        matrix(asked, count === 1 ? { value: (time) => (hourOf(time) > 10 ? hourOf(time) : undefined), ...sign } : {}),
      );
      const client = puller();
      expect((await client.pull(url)).warnings.at(-1)).toContain("the next pull asks for those times again");
      for (const hours of [1, 2]) await client.pull(url, { now: NOW + hours * HOUR });
      expect(requests.map(({ start }) => hourOf(start))).toEqual([5, 5, 10]);
      expect(requests[0]).toMatchObject({ deny_partial_response: "1", partial_response: "false" });
      expect(await client.values()).toEqual({ up: [...HOURS, 13, 14] });
    },
  );

  it("whose reply ends midway is asked again", async () => {
    const { url, requests } = await serve((asked, count) => ({
      body: `${JSON.stringify(matrix(asked).body)}\n`.slice(0, count === 1 ? 120 : undefined),
    }));
    const client = puller();
    await client.pull(url);
    expect([requests.length, await client.values()]).toEqual([2, { up: HOURS }]);
  });

  it("with more series than a file or a batch holds gives each point one cell, in whatever order they come", async () => {
    const hosts = range(10_500).map((i) => ({ __name__: "up", host: `h${i}` }));
    const { url } = await serve((asked, count) =>
      matrix(asked, { labels: count === 1 ? hosts.slice(1) : hosts.toReversed() }),
    );
    const client = puller();
    const { files } = await client.pull(url);
    expect(files).toEqual(["", "-2", "-3"].map((number) => `up/2026-03-05T000000Z${number}.csv`));
    // One more hour of each, and five hours of the series that is new.
    expect((await client.pull(url, { now: NOW + HOUR })).points).toBe(10_499 + 5);
    const rows = files.map((key) => readFileSync(join(client.out, key), "utf8").trim().split("\n").length - 1);
    expect(rows).toEqual([5000, 5000, 500]);
    const { "host=h0|up": added, ...others } = await client.values();
    expect(added).toEqual([9, 10, 11, 12, 13]);
    expect(Object.values(others).map(String)).toEqual(range(10_499).map(() => String([...HOURS, 13])));
  });

  it("may deliver a point late, and may forget old ones", async () => {
    const { url } = await serve((asked, count) => {
      const absent = count === 1 ? 11 : 10;
      return matrix(asked, { value: (time) => (hourOf(time) === absent ? undefined : hourOf(time)) });
    });
    const client = puller();
    await client.pull(url);
    expect((await client.pull(url, { now: NOW + HOUR })).points).toBe(2);
    expect(await client.values()).toEqual({ up: [...HOURS, 13] });
    expect(await pointsStored(client.out)).toBe(9);
  });

  it("may have any text in its labels, and no labels at all", async () => {
    const odd = { __name__: "../../up", path: 'a,"b"\nc', time: "007", "service.name": "é|=" };
    const { url } = await serve((asked) => matrix(asked, { labels: [odd, { __name__: "../../up" }] }));
    const client = puller();
    expect((await client.pull(url)).files).toEqual(["up/2026-03-05T000000Z.csv"]);
    expect((await client.pull(url, { now: NOW + HOUR })).points).toBe(2);
    const { series, attributes } = await readInputs([client.out]);
    expect(Object.values(valuesOf({ series }))).toEqual([
      [...HOURS, 13],
      [...HOURS, 13],
    ]);
    expect(Object.values(attributes)).toContainEqual(
      expect.objectContaining({ path: 'a,"b"\nc', "service.name": "é|=" }),
    );
  });

  it("continues the series of a saved reply in the same folder", async () => {
    const labels = [{ __name__: "up", job: "a" }];
    const { url } = await serve((asked) => matrix(asked, { labels }));
    for (const name of ["a.json", "z.json"]) {
      const client = puller();
      await client.pull(url);
      const next = NOW / 1000 + 3600;
      writeFileSync(
        join(client.out, name),
        JSON.stringify(matrix({ start: next, end: next, step: 1 }, { labels }).body),
      );
      expect(await client.values()).toEqual({ "job=a|up": [...HOURS, 13] });
    }
  });

  it("gets a long query by POST, under its own path", async () => {
    const { url, requests } = await serve();
    const query = `up{job=~"${"a|".repeat(3000)}"}`;
    await puller().pull(`${url}/prom/api/v1/`, { queries: [query] });
    expect(requests).toMatchObject([{ method: "POST", pathname: "/prom/api/v1/query_range", query }]);
  });

  it("cannot share a folder with another", async () => {
    const [one, other, client] = [await serve(), await serve(), puller()];
    await client.pull(one.url);
    await expect(client.pull(other.url)).rejects.toThrow(`This folder was pulled from ${one.url}`);
  });

  it.each([
    [{ status: 401 }, /refuses the credentials.*PROMETHEUS_TOKEN/],
    [{ status: 404, body: "404 page not found" }, /does not answer as Prometheus does \(HTTP 404: 404 page/],
    [{ body: "<html>Sign in</html>" }, /does not answer as Prometheus does \(HTTP 200\)/],
    [{ status: 502 }, /keeps failing \(HTTP 502\)/],
    [{ status: 422, body: { error: 'cannot execute "rate(limit)": no such function' } }, /refuses the query/],
    [{ body: '{"status":"success","data":' }, /keeps failing \(HTTP 200: the reply ends midway\)/],
    [{ status: 413 }, /cannot answer "up" even for one step/],
    [{ status: 302, headers: { location: "/" } }, /redirects more than 5 times/],
  ])("that answers %j gets one message", async (reply, message) => {
    await expect(puller().pull((await serve(() => reply)).url)).rejects.toThrow(message);
  });
});

describe("credentials", () => {
  const environment = { PROMETHEUS_TOKEN: "sesame-1", PROMETHEUS_HEADERS: "X-Scope-OrgID: team\nX-Key: sesame-2\n" };
  const sent = { authorization: "Bearer sesame-1", "x-scope-orgid": "team", "x-key": "sesame-2" };
  const BASIC = "Basic bWU6c2VzYW1lQDM=";

  it("come from the environment, a file or the address, and are not stored", async () => {
    const { url, requests } = await serve();
    const client = puller();
    const fromFile = { PROMETHEUS_USER: "me", PROMETHEUS_PASSWORD_FILE: workspace().file("password", "sesame@3\n") };
    await client.pull(url, { environment });
    await client.pull(url, { environment: fromFile, now: NOW + 1 });
    await client.pull(`${url.replace("//", "//me:sesame%403@")}?key=sesame-4`, { now: NOW + 2 });
    expect(requests).toMatchObject([
      { headers: sent },
      { headers: { authorization: BASIC } },
      { headers: { authorization: BASIC }, key: "sesame-4" },
    ]);
    const files = readdirSync(client.out, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    expect(files).toHaveLength(2);
    for (const { parentPath, name } of files)
      expect(readFileSync(join(parentPath, name), "latin1")).not.toMatch(/sesame/);
  });

  it("are not printed, even where the server quotes them or they are malformed", async () => {
    const { url } = await serve(() => ({ status: 400, body: { status: "error", error: "bad sesame-1 sesame-2" } }));
    await expect(puller().pull(url, { environment })).rejects.toThrow("(HTTP 400: bad *** ***)");
    await expect(puller().pull(`${url}?key=sesame-1`)).rejects.toThrow("(HTTP 400: bad *** sesame-2)");
    for (const malformed of [{ PROMETHEUS_TOKEN: "sesame\nx" }, { PROMETHEUS_HEADERS: "sesame" }]) {
      await expect(puller().pull(url, { environment: malformed })).rejects.toThrow(/^(?!.*sesame).*as an HTTP header/s);
    }
  });

  it("follow a redirect within the server, and not to another", async () => {
    const other = await serve((asked, count) => (count === 1 ? matrix(asked) : { status: 401 }));
    const { url, requests } = await serve(({ pathname, search }) => ({
      status: 307,
      headers: { location: `${pathname === "/moved" ? other.url : ""}/moved${search}` },
    }));
    const client = puller();
    await client.pull(url, { environment });
    expect(await client.values()).toEqual({ up: HOURS });
    expect(requests).toMatchObject([{ headers: sent }, { headers: sent }]);
    expect(Object.keys(other.requests[0].headers).filter((name) => name in sent)).toEqual([]);
    await expect(puller().pull(url, { environment })).rejects.toThrow(`${url} redirects to ${other.url}`);
  });
});

describe("the pull command", () => {
  it("has one message for each mistake", async () => {
    const space = workspace();
    const url = `http://127.0.0.1:${await freePort()}`;
    const given = ["--url", url.replace("//", "//me:sesame@"), "--query", "up", "--last", "1h", "--out", "out"];
    const failure = (...args) => space.cli(["pull", ...args]).stderr;
    expect(failure("prometheus", ...given)).toBe(
      `error: ${url} cannot be reached (ECONNREFUSED). Check --url, and that the server is running.\n`,
    );
    expect(failure("graphite")).toContain("Pull from prometheus or cloudwatch");
    expect(failure("cloudwatch", ...given)).toContain("pull cloudwatch does not take --url");
    expect(failure("prometheus", ...given.slice(0, -2))).toContain("--out is missing");
    space.file(`out/${ownedName("lock-pull")}`, "");
    expect(failure("prometheus", ...given)).toContain(`Process ${process.pid} is pulling into out`);
  });
});
