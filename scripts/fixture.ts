// Writes test/fixtures/store-v<format>.tar.gz: generated input, and a store of it with every task, kind of feature and
// method. Later releases are tested on it, so it is never replaced.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { DAY, HOUR } from "../shared/core/duration.ts";
import { describeSettings } from "../shared/core/settings/index.ts";
import { isoTime } from "../shared/core/zone.ts";
import { gaussian, seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";
import { FORMAT_VERSION } from "../shared/stores/pack.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";
import { GROUPS } from "../shared/tasks/registry.ts";

const TARGET = resolve(`test/fixtures/store-v${FORMAT_VERSION}.tar.gz`);
const CLI = resolve("dist/cli/main.js");
const START = Date.UTC(2026, 0, 5);

const random = seededRandom(1, "fixture");

/** 12 hosts of three kinds, hourly for three days from `firstDay`. */
function fleet(firstDay: number): string {
  const rows = indices(12).flatMap((host) =>
    indices(72).map((hour) => {
      const wave = 50 + 30 * Math.sin((2 * Math.PI * hour * (1 + (host % 3))) / 24);
      const [cpu, memory] = [wave, 100 - wave].map((value) => (value + gaussian(random)).toFixed(2));
      return `host-${host},${isoTime(START + (24 * firstDay + hour) * HOUR)},${cpu},${memory},rack ${host % 3}`;
    }),
  );
  return ["host,time,cpu,memory,place", ...rows, ""].join("\n");
}

/** The same fleet, with one reading of one host far too high. */
function faultyFleet(): string {
  return fleet(0).replace(new RegExp(`(host-4,${isoTime(START + 50 * HOUR)}),[^,]*`), "$1,900");
}

/** Running totals of 12 hosts of three kinds, on the working days of 60 weeks. One reading in 97 is a code for none. */
function totals(): string {
  const days = indices(7 * 60).filter((day) => day % 7 < 5);
  const rows = indices(12).flatMap((host) => {
    let total = 0;
    return days.map((day, i) => {
      total += (day % 7 === host % 3 ? 50 : 10) + random();
      return `host-${host},${isoTime(START + day * DAY).slice(0, 10)},${(i + host) % 97 === 50 ? -9999 : total.toFixed(2)}`;
    });
  });
  return ["host,date,energy", ...rows, ""].join("\n");
}

function records(): string {
  const rows = indices(30).map(
    (i) => `item-${i},${(10 * (i % 3) + random()).toFixed(2)},${["red", "green", "blue"][i % 3]},note on kind${i % 3}`,
  );
  return ["item,price,colour,note", ...rows, ""].join("\n");
}

const featureKinds = describeSettings(GROUPS.clustering)
  .flatMap(({ name, argument = "" }) => (name === "features" ? argument.split("|") : []))
  .filter((kind) => kind !== "auto");

const CPU = "fleet.csv --id host --value cpu";
const COMMANDS = [
  ...featureKinds.map((kind) => `run ${CPU} --k 3 --job features-${kind} --features ${kind}`),
  `run ${CPU} --k 3 --job kshape --method kshape`,
  ...["medoids", "hierarchical"].flatMap((method) =>
    ["euclidean", "dtw", "msm"].map(
      (distance) => `run ${CPU} --k 3 --job ${method}-${distance} --method ${method} --distance ${distance}`,
    ),
  ),
  ...["pad", "resample"].map((align) => `run ${CPU} --k 3 --job align-${align} --align ${align}`),
  `run ${CPU} --k 3 --job days --chunk 1d --timezone Europe/Paris --clip 4`,
  "predict fleet.csv --job days",
  "run fleet.csv --id host --value cpu,memory --combine --k 3 --job combined",
  "run fleet.csv --id host --value cpu,memory --combine --normalize fleet --k 3 --job fleet-scale",
  `run ${CPU} --k 3 --job weighed --features pattern --normalize auto`,
  "run fleet.csv --job metrics",
  `run ${CPU} --by place --job places`,
  `run ${CPU} --k 3 --history 5d --job history`,
  "run faulty.csv --id host --value cpu --job faulty",
  "mute --from 2026-01-07T00:00 --to 2026-01-07T06:00 --match host=host-4 --job muted",
  "explain faulty.csv --id host --value cpu --at 2026-01-07T02:00 --until 2026-01-07T03:00 --job explain",
  `forecast ${CPU} --horizon 1d --job forecast`,
  "run totals.csv --job totals",
  "run totals.csv --chunk 1mo --k 3 --job totals-months",
  "run records.csv --layout table --id item --value price,colour --terms note --k 3 --job table",
  `correlate ${CPU} --top 2 --compare values --job correlate`,
  `levels ${CPU} --job levels`,
  `windows ${CPU} --every 6h --job windows`,
];

if (existsSync(TARGET)) throw new Error(`${TARGET} exists. Only a new format version gets a new one.`);
mkdirSync("test/fixtures", { recursive: true });
await withTemporaryFolder(async (cwd) => {
  const inputs = {
    "fleet.csv": fleet(0),
    "later.csv": fleet(3),
    "faulty.csv": faultyFleet(),
    "totals.csv": totals(),
    "records.csv": records(),
  };
  for (const [name, text] of Object.entries(inputs)) writeFileSync(join(cwd, name), text);
  for (const command of COMMANDS) execFileSync(process.execPath, [CLI, ...command.split(" ")], { cwd, stdio: "pipe" });
  // Athena's manifests hold absolute paths, and each drop writes them anew.
  execFileSync(
    "tar",
    ["--numeric-owner", "--exclude=.seriesflock/current", "-czf", TARGET, ".seriesflock", ...Object.keys(inputs)],
    { cwd },
  );
});
