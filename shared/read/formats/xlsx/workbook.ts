import { posix } from "node:path";
import { InputError } from "../../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../../core/limits.ts";
import type { Source } from "../../text/source.ts";
import { attribute, type Listener, scanXml, unescaped } from "./xml.ts";
import { type Archive, damaged, openArchive, readMember } from "./zip.ts";

export interface Sheet {
  readonly name: string;
  readonly path: string;
  readonly isHidden: boolean;
}

/** What a cell's style shows its number as. */
export type Showing = "number" | "date" | "clock";

/** All that is needed to read a workbook's sheets. */
export interface Workbook {
  readonly source: Source;
  readonly archive: Archive;
  readonly sheets: readonly Sheet[];
  readonly texts: readonly string[];
  /** By style. */
  readonly showings: readonly Showing[];
  /** Whether its days count from 1904, as old Macs had it. */
  readonly is1904: boolean;
}

const [ID, NAME, STATE, TARGET, TYPE] = ["[iI]d", "name", "state", "Target", "Type"].map(attribute);
const [DATE_1904, FORMAT_ID, FORMAT_CODE] = ["date1904", "numFmtId", "formatCode"].map(attribute);

type ReadPart = (path: string, listener: Listener) => Promise<void>;

export async function openWorkbook(source: Source): Promise<Workbook> {
  const archive = await openArchive(source);
  if (!archive.has("xl/workbook.xml")) {
    throw new InputError(
      `${source.file.name} is a zip file, but no xlsx workbook. Unpack it, or save it as xlsx or CSV.`,
    );
  }
  const read: ReadPart = async (path, listener) => {
    for await (const _ of scanXml(bounded(source, readMember(source, archive, path)), source.file.name, listener));
  };

  const parts = new Map<string | undefined, { path: string; type: string }>();
  await read("xl/_rels/workbook.xml.rels", {
    open(name, attributes) {
      const path = posix.resolve("/xl", TARGET(attributes) ?? "").slice(1);
      if (name === "Relationship") parts.set(ID(attributes), { path, type: posix.basename(TYPE(attributes) ?? "") });
    },
  });
  const sheets: Sheet[] = [];
  let is1904 = false;
  await read("xl/workbook.xml", {
    open(name, attributes) {
      if (name === "workbookPr") is1904 ||= /^(1|true)$/.test(DATE_1904(attributes) ?? "");
      const part = name === "sheet" ? parts.get(ID(attributes)) : undefined;
      if (part?.type !== "worksheet") return;
      sheets.push({ name: NAME(attributes) ?? "", path: part.path, isHidden: /hidden/i.test(STATE(attributes) ?? "") });
    },
  });
  if (sheets.length === 0) throw damaged(source, "it has no sheet");
  const pathOf = (wanted: string): string | undefined =>
    [...parts.values()].find(({ type, path }) => type === wanted && archive.has(path.toLowerCase()))?.path;
  const [textsPath, stylesPath] = [pathOf("sharedStrings"), pathOf("styles")];
  const texts = textsPath ? await readTexts(read, textsPath) : [];
  return { source, archive, sheets, is1904, texts, showings: stylesPath ? await readShowings(read, stylesPath) : [] };
}

async function* bounded({ file }: Source, pieces: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  let bytes = 0;
  for await (const piece of pieces) {
    bytes += piece.length;
    if (bytes > LIMITS.workbookTextBytes) {
      throw new InputError(
        `${file.name} has more than the limit of ${inMebibytes(LIMITS.workbookTextBytes)} of texts or styles. Save the sheet as CSV.`,
      );
    }
    yield piece;
  }
}

/** Gathers a cell's value, or the runs of its text without their phonetic guides. */
export class CellText implements Listener {
  #text = "";
  #isOpen = false;
  #isGuide = false;

  open(name: string): void {
    this.#isGuide ||= name === "rPh";
    this.#isOpen = (name === "t" || name === "v") && !this.#isGuide;
  }

  text(escaped: string): void {
    if (this.#isOpen && this.#text.length < LIMITS.recordBytes) this.#text += escaped;
  }

  close(name: string): void {
    this.#isOpen = false;
    if (name === "rPh") this.#isGuide = false;
  }

  take(): string {
    const text = unescaped(this.#text).trim().normalize();
    this.#text = "";
    return text;
  }
}

async function readTexts(read: ReadPart, path: string): Promise<string[]> {
  const texts: string[] = [];
  const cell = new CellText();
  await read(path, {
    open: (name) => cell.open(name),
    text: (escaped) => cell.text(escaped),
    close: (name) => (name === "si" ? void texts.push(cell.take()) : cell.close(name)),
  });
  return texts;
}

async function readShowings(read: ReadPart, path: string): Promise<Showing[]> {
  const custom = new Map<number, Showing>();
  const showings: Showing[] = [];
  let section = "";
  await read(path, {
    open(name, attributes) {
      if (["numFmts", "cellStyleXfs", "cellXfs", "dxfs"].includes(name)) section = name;
      const id = Number(FORMAT_ID(attributes) ?? 0);
      if (name === "numFmt" && section === "numFmts") custom.set(id, showingOf(FORMAT_CODE(attributes) ?? ""));
      if (name === "xf" && section === "cellXfs") showings.push(custom.get(id) ?? builtInShowing(id));
    },
  });
  return showings;
}

function showingOf(code: string): Showing {
  const fields = code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, "");
  if (/[dy]|mmm/i.test(fields)) return "date";
  return /[hs]/i.test(fields) && !/\[[hms]+\]/i.test(code) ? "clock" : "number";
}

/** ECMA-376 part 1, 18.8.30. */
function builtInShowing(id: number): Showing {
  const within = (low: number, high: number): boolean => id >= low && id <= high;
  if (within(18, 21) || within(32, 33) || id === 45 || id === 47) return "clock";
  return within(14, 22) || within(27, 36) || within(50, 58) ? "date" : "number";
}
