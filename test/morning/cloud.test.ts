import { execFile } from "node:child_process";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { promisify } from "node:util";
import { expect, it, onTestFinished } from "vitest";
import { listen } from "../../emulator/gateway.ts";
import { deliver } from "../../shared/notify/delivery.ts";
import { targetOf } from "../../shared/notify/webhook.ts";
import { announcedFor, deployed, dropped } from "../cloud/support.ts";
import { during, fleetCsv } from "../support/incidents.ts";
import { CLI } from "../support/workspace.ts";

const stack = deployed({
  notify: { emails: ["you@example.com"], webhook: "chat" },
  jobs: { shop: { k: 1, features: "raw", history: "21d", holidays: "US", minInterval: "0s" } },
});

it("tells the same states on AWS, heeds a mute and a holiday, and sends a refused message later", async () => {
  const { cloud } = stack;
  let isDown = true;
  const taken = [];
  const chat = createServer(async (request, response) => {
    if (!isDown) taken.push(await json(request));
    response.writeHead(isDown ? 403 : 200).end();
  });
  onTestFinished(() => chat.close());
  cloud.secrets.set("chat", `http://127.0.0.1:${await listen(chat)}/T0ps3cret`);
  // Day 14 is a holiday, and on day 13 there is maintenance.
  function edit(host, hour, value) {
    if (host === 2 && during(hour, 15 * 24 + 6, 18)) return value + 80;
    if (host === 3 && during(hour, 13 * 24 + 2, 2)) return 200;
    if (during(hour, 14 * 24, 24)) return 0.4 * value;
  }
  const days = (from, to) => fleetCsv({ hosts: 6, from: 24 * from, to: 24 * to, load: () => 50, edit });
  const mute = [
    "mute",
    "--stack",
    "SeriesFlock",
    "--job",
    "shop",
    "--from",
    "2026-01-18T02:00",
    "--to",
    "2026-01-18T04:00",
  ];
  await promisify(execFile)(process.execPath, [CLI, ...mute]);

  await dropped(cloud, "shop/1.csv", days(0, 16));
  isDown = false;
  // As a command with --stack and --notify does.
  await deliver(cloud.stores.models, targetOf(`http://127.0.0.1:${chat.address().port}/another`), "shop");
  expect(taken).toEqual([]);
  await dropped(cloud, "shop/2.csv", days(16, 18));
  const subjects = ["1 new incident in job shop", "1 resolved incident in job shop"];
  expect(cloud.notified.map(({ subject }) => subject)).toEqual(subjects);
  cloud.events.fireSweep();
  await cloud.settle();
  expect(taken.map(({ text }) => text.split("\n")[0])).toEqual(subjects);
  expect(
    announcedFor(cloud, "shop").flatMap(({ type, detail }) => (detail.status ? `${type}: ${detail.status}` : [])),
  ).toEqual(["Incident Detected: new", "Incident Changed: resolved"]);
});
