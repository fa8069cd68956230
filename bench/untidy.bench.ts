import { appendFileSync, createReadStream, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { writeFleet } from "./generate.ts";
import { type Benchmark, printTable, race, ratio, SERIESFLOCK } from "./measure.ts";

interface Saving {
  readonly title: string;
  readonly encoding: BufferEncoding;
  readonly header: string;
  row(host: string, time: string, cpu: string): string;
}

const european = (time: string): string => `${time.slice(8, 10)}.${time.slice(5, 7)}.${time.slice(0, 4)}`;

const SAVINGS: readonly Saving[] = [
  {
    title: "Windows-1252, a title, semicolons, decimal commas, date and time apart",
    encoding: "latin1",
    header: "Auslastung März\r\n\r\nHost;Datum;Uhrzeit;CPU\r\n",
    row: (host, time, cpu) => `${host}ü;${european(time)};${time.slice(11, 19)};${cpu.replace(".", ",")}\r\n`,
  },
  {
    title: "Every cell quoted, month names, units in cells",
    encoding: "utf8",
    header: '\ufeff"host","time","cpu"\r\n',
    row: (host, time, cpu) => `"${host}","${time.slice(8, 10)} Jan 2026 ${time.slice(11, 16)}","${cpu} kW"\r\n`,
  },
  {
    title: "UTF-16 with tabs",
    encoding: "utf16le",
    header: "\ufeffhost\ttime\tcpu\r\n",
    row: (...cells) => `${cells.join("\t")}\r\n`,
  },
];

async function saveAgain(from: string, to: string, { encoding, header, row }: Saving): Promise<void> {
  writeFileSync(to, header, encoding);
  let rows: string[] = [];
  for await (const line of createInterface({ input: createReadStream(from) })) {
    const [host, time, cpu] = line.split(",");
    if (host === "host" || rows.push(row(host, time, cpu)) < 10_000) continue;
    appendFileSync(to, rows.join(""), encoding);
    rows = [];
  }
  appendFileSync(to, rows.join(""), encoding);
}

export const benchmark: Benchmark = async (folder) => {
  const files = ["clean", ...SAVINGS.keys()].map((name) => join(folder, `${name}.csv`));
  writeFleet(files[0], 20_000);
  for (const [i, saving] of SAVINGS.entries()) await saveAgain(files[0], files[i + 1], saving);
  const results = race(
    files.map((file) => [...SERIESFLOCK, "run", file, "--features", "raw", "--k", "8", "--json"]),
    folder,
  );
  const [clean] = results;
  printTable("The same 20,000 × 288 points, saved in other ways; whole process, all cores", [
    ["", "file", "time", "memory", "time to clean", "inertia to clean"],
    ...results.map(({ seconds, megabytes, stdout }, i) => [
      SAVINGS[i - 1]?.title ?? "Clean UTF-8 CSV",
      `${(statSync(files[i]).size / 1e6).toFixed(0)} MB`,
      `${seconds.toFixed(2)} s`,
      `${megabytes.toFixed(0)} MB`,
      ratio(seconds / clean.seconds),
      (JSON.parse(stdout).inertia / JSON.parse(clean.stdout).inertia).toFixed(4),
    ]),
  ]);
};
