// `npm run demo`: the whole loop on generated data, by the commands that a user would type.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { parseArgs } from "node:util";
import { HOUR } from "../shared/core/duration.ts";
import { isoTime } from "../shared/core/zone.ts";
import { gaussian, seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";

const flags = process.argv.slice(2);
const { values } = parseArgs({ strict: false, options: { store: { type: "string" } } });
const store = typeof values.store === "string" ? ["--store", values.store] : [];

async function show(heading: string, args: readonly string[]): Promise<void> {
  console.log(`\n== ${heading}: seriesflock ${args.join(" ")}\n`);
  const [code] = await once(spawn(process.execPath, ["dist/cli/main.js", ...args], { stdio: "inherit" }), "exit");
  if (code !== 0) throw new Error(`seriesflock ${args[0]} ended with ${code}.`);
}

/** Three weeks of 12 generated disks. One has been filling for the last ten days. */
function disksCsv(): string {
  const random = seededRandom(1, "disks");
  const rows = indices(12).flatMap((node) =>
    indices(21 * 24).map((hour) => {
      const used = 30 + 2 * node + 0.2 * gaussian(random) + (node === 3 ? Math.max(0, hour - 264) / 6 : 0);
      return `node-${node},${isoTime(Date.UTC(2026, 1, 16) + hour * HOUR)},${used.toFixed(1)}\n`;
    }),
  );
  return `node,time,disk_used_pct\n${rows.join("")}`;
}

const messages: string[] = [];
const webhook = createServer(async (request, response) => {
  messages.push(((await json(request)) as { text: string }).text);
  response.end();
});
await once(webhook.listen(0, "127.0.0.1"), "listening");

await withTemporaryFolder(async (folder) => {
  const [fleet, disks] = [join(folder, "fleet.csv"), join(folder, "disks.csv")];
  const notify = ["--notify", `http://127.0.0.1:${(webhook.address() as AddressInfo).port}`];
  writeFileSync(disks, disksCsv());
  await show("Kinds and incidents", ["demo", "--save", fleet, ...notify, ...flags]);
  await show("Why", [
    "explain",
    fleet,
    "--at",
    "2026-03-04T06:00",
    "--until",
    "2026-03-04T07:00",
    ...store,
    "--job",
    "demo-why",
  ]);
  await show("What next, on generated disks", ["forecast", disks, "--horizon", "7d", ...store, "--job", "demo-disks"]);
}).finally(() => webhook.close());
console.log(
  `\n== Being told: what the webhook got\n\n${messages.join("\n") || "Nothing: this job has told of these incidents before."}`,
);
