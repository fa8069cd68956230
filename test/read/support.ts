import { crc32, deflateRawSync } from "node:zlib";
import { localStores } from "../../cli/local/stores.ts";
import { ingest } from "../../shared/engine/input/ingest.ts";
import { MANIFEST, plan } from "../../shared/engine/input/plan.ts";
import { readValues } from "../../shared/engine/input/values.ts";
import { mergeRejectSummaries } from "../../shared/engine/reject-summary.ts";
import { openSource } from "../../shared/read/text/source.ts";
import { tokenize } from "../../shared/read/text/tokenizer.ts";
import { checkRequest } from "../../shared/tasks/registry.ts";
import { range } from "../support/fleets.ts";

/** As much of an ObjectStore as reading needs. */
function objectsInMemory() {
  const objects = new Map();
  return {
    put: async (key, body) => void objects.set(key, new Uint8Array(Buffer.concat([body].flat()))),
    get: async (key, range) => objects.get(key)?.slice(range?.start, range?.end),
    address: (key) => key,
  };
}

/** Files given as `{ name: content }`, served in pieces of a chosen size from one reused buffer, as a disk's are. */
export function inputsInMemory(files, pieceBytes = 1 << 20) {
  const contents = new Map(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]));
  return {
    list: async (names) =>
      names.toSorted().map((name) => {
        const content = contents.get(name);
        return { name, key: name, size: content.length, version: String(crc32(content)) };
      }),
    async *stream({ key }, { start, end }) {
      const piece = Buffer.alloc(Math.max(0, Math.min(pieceBytes, end - start)));
      for (let at = start; at < end; at += pieceBytes) {
        yield piece.subarray(0, contents.get(key).copy(piece, 0, at, Math.min(end, at + pieceBytes)));
      }
    },
  };
}

/** The batches of a text that arrives in pieces of a chosen size. */
export async function* tokenized(text, columns, { delimiter = ",", pieceBytes } = {}) {
  const inputs = inputsInMemory({ "f.csv": text }, pieceBytes);
  const [file] = await inputs.list(["f.csv"]);
  const stream = () => inputs.stream(file, { start: 0, end: file.size });
  const source = { ...(await openSource(file, inputs)), stream };
  yield* tokenize(source, delimiter, columns, source.whole);
}

/** Runs the stages that read, and gives every series as `{ id: [[ISO time or position, value], …] }`. */
export async function readInputs(names, settings = {}, { inputs = localStores().inputs, since } = {}) {
  const stores = { objects: objectsInMemory(), inputs, models: { list: async () => [] } };
  const state = await plan(
    checkRequest({ job: "j", runId: "r", task: "run", inputs: names, settings, startedAt: 0, since }),
    stores,
  );
  for (const split of range(state.splits)) await ingest(state, split, stores);
  const { dated, roles, format } = await MANIFEST.get(stores.objects, state);
  const planned = await MANIFEST.get(stores.objects, state);
  const shards = await Promise.all(
    range(state.shards).map((shard) => readValues({ state, shard, manifest: planned, stores })),
  );
  const all = shards.flatMap(({ gathered }) => gathered.series).sort((a, b) => (a.id < b.id ? -1 : 1));
  const pointsOf = ({ times, values }) =>
    Array.from(times, (time, i) => [dated ? new Date(time).toISOString().replace(".000", "") : time, values[i]]);
  const { warnings, setAside } = mergeRejectSummaries(shards.map(({ rejectSummary }) => rejectSummary));
  return {
    format,
    roles,
    splits: state.splits,
    warnings,
    series: Object.fromEntries(all.map(({ id, tracks }) => [id, pointsOf(tracks[0])])),
    metrics: all.map(({ metric }) => metric),
    attributes: Object.fromEntries(all.map(({ id, attributes }) => [id, attributes])),
    rejects: setAside.map(({ reason, entries, example }) => ({ reason, entries, line: example.line })),
  };
}

/** Reads one file's content, or several files as `{ name: content }`. */
export function read(content, settings = {}, { pieceBytes, since } = {}) {
  const files = typeof content === "string" || content instanceof Uint8Array ? { "f.txt": content } : content;
  return readInputs(Object.keys(files), settings, { inputs: inputsInMemory(files, pieceBytes), since });
}

/** The values of all series, without their times. */
export const valuesOf = ({ series }) =>
  Object.fromEntries(Object.entries(series).map(([id, points]) => [id, points.map(([, value]) => value)]));

/** A zip file of `{ path: content }`. */
export function zip(members) {
  const [body, directory] = [[], []];
  let at = 0;
  for (const [path, content] of Object.entries(members)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(bytes);
    const fields = Buffer.alloc(26);
    fields.writeUInt16LE(20, 0);
    fields.writeUInt16LE(8, 4);
    for (const [i, number] of [crc32(bytes), packed.length, bytes.length].entries())
      fields.writeUInt32LE(number, 10 + 4 * i);
    fields.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(at, 10);
    body.push(Buffer.from("PK\x03\x04"), fields, name, packed);
    directory.push(Buffer.from("PK\x01\x02\x14\x00"), fields, place, name);
    at += 30 + name.length + packed.length;
  }
  const end = Buffer.concat([Buffer.from("PK\x05\x06"), Buffer.alloc(18)]);
  for (const field of [8, 10]) end.writeUInt16LE(Object.keys(members).length, field);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(at, 16);
  return Buffer.concat([...body, ...directory, end]);
}

const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const letters = (column) =>
  (column < 26 ? "" : letters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

/** The parts of a workbook of `{ name: rows }`. A cell is a text, a number, a Date or null. */
export function workbookParts(sheets, { is1904 = false, inline = false } = {}) {
  const texts = [];
  const cell = (value, place) => {
    if (value === null || value === "") return "";
    if (typeof value === "number") return `<c r="${place}"><v>${value}</v></c>`;
    if (value instanceof Date) return `<c r="${place}" s="1"><v>${value / 864e5 + (is1904 ? 24_107 : 25_569)}</v></c>`;
    if (inline) return `<c r="${place}" t="inlineStr"><is><t>${escaped(value)}</t></is></c>`;
    return `<c r="${place}" t="s"><v>${texts.push(value) - 1}</v></c>`;
  };
  const row = (cells, i) =>
    `<row r="${i + 1}">${cells.map((value, j) => cell(value, letters(j) + (i + 1))).join("")}</row>`;
  const relation = (id, type, target) => `<Relationship Id="${id}" Type="http://x/${type}" Target="${target}"/>`;
  const names = Object.keys(sheets);
  return {
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/worksheets/${i}.xml`,
        `<worksheet><sheetData>${sheets[name].map(row).join("")}</sheetData></worksheet>`,
      ]),
    ),
    "xl/workbook.xml": `<?xml version="1.0"?><workbook><workbookPr date1904="${is1904}"/><sheets>${names.map((name, i) => `<sheet name="${name}" sheetId="9" r:id="s${i}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, i) => relation(`s${i}`, "worksheet", `worksheets/${i}.xml`)).join("")}${relation("t", "sharedStrings", "/xl/texts.xml")}${relation("y", "styles", "styles.xml")}</Relationships>`,
    "xl/styles.xml":
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[>0]dd/mm/yyyy\\ hh:mm"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>',
    "xl/texts.xml": `<sst>${texts.map((text) => `<si><t>${escaped(text)}</t></si>`).join("")}</sst>`,
  };
}

export const workbook = (sheets, options) => zip(workbookParts(sheets, options));
