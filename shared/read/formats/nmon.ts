import { fileStem } from "../table/names.ts";
import { headText, type Source } from "../text/source.ts";
import { type Entries, type Entry, type Fields, parsed } from "./entries.ts";
import type { Format } from "./format.ts";
import { readLines } from "./lines.ts";
import { measured } from "./measurement.ts";

const SNAPSHOT = /^T\d+$/;
/** Sections with a column for each disk or file system. In the others, a column is a metric. */
const BY_DEVICE = /^(DISK|DG|JFS)[A-Z]*/;

/** A sorted file has the times of its snapshots at its end, so they are gathered first. */
async function entries(source: Source): Promise<Entries> {
  const times = new Map<string, string>();
  const headers = new Map<string, readonly string[]>();
  let host = fileStem(source.file.name);
  for await (const lines of readLines(source)) {
    for (const { text } of lines) {
      const [section, second, third, fourth] = text.split(",", 4);
      if (section === "ZZZZ") times.set(second, `${fourth} ${third}`);
      else if (section === "AAA" && second === "host") host = third;
      else if (!SNAPSHOT.test(second) && !/^(AAA|BBB|TOP|UARG)/.test(section))
        headers.set(section, text.split(",").slice(2));
    }
  }
  return parsed(source, readLines(source), ({ text }): Entry[] => {
    const [section, snapshot, ...cells] = text.split(",");
    const names = (SNAPSHOT.test(snapshot) && headers.get(section)) || [];
    const [, cpu] = /^CPU(\d+)$/.exec(section) ?? [];
    const family = BY_DEVICE.exec(section)?.[0];
    return names.flatMap((name, i) => {
      // nmon leaves a cell empty, or writes -1, for what the system does not report.
      if (name === "" || !cells[i] || /^-1(\.0)?$/.test(cells[i])) return [];
      const labels: Fields = [
        ["host", host],
        ["cpu", cpu],
        ["device", family && name],
      ];
      const metric = family ?? `${cpu ? "CPU" : section} ${name}`;
      return measured({ metric, labels, points: [[times.get(snapshot), cells[i]]] });
    });
  });
}

/** What `nmon -f` records, on Linux and AIX. Its lists of processes are left out. */
export const nmon: Format = {
  name: "nmon",
  recognises: (source) => /^AAA,\w.*[\r\n]+AAA,/.test(headText(source, 1024)),
  describe: async (source) => ({ columns: await (await entries(source)).columns(), isLabelled: true }),
  async *batches(source, { columns }) {
    yield* (await entries(source)).batches(columns);
  },
};
