import { posix } from "node:path";
import { InputError } from "../../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../../core/limits.ts";
import type { Source } from "../../text/source.ts";
import { type Listener, scanXml } from "./xml.ts";
import { type Archive, damaged, openArchive, readMember } from "./zip.ts";

export interface Sheet {
  readonly name: string;
  readonly path: string;
  readonly isHidden: boolean;
}

/** All that is needed to read a workbook's sheets. */
export interface Workbook {
  readonly source: Source;
  readonly archive: Archive;
  readonly sheets: readonly Sheet[];
  readonly texts: readonly string[];
  /** By style: whether it shows a number as a date or a time of day. */
  readonly showsTime: readonly boolean[];
  /** Whether its days count from 1904, as old Macs had it. */
  readonly is1904: boolean;
}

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
    open(name, { Id, Target = "", Type = "" }) {
      if (name === "Relationship")
        parts.set(Id, { path: posix.resolve("/xl", Target).slice(1), type: posix.basename(Type) });
    },
  });
  const sheets: Sheet[] = [];
  let is1904 = false;
  await read("xl/workbook.xml", {
    open(tag, { name = "", state = "", date1904 = "", ...others }) {
      is1904 ||= /^(1|true)$/.test(date1904);
      const part = parts.get(Object.entries(others).find(([key]) => key.endsWith(":id"))?.[1]);
      if (tag === "sheet" && part?.type === "worksheet")
        sheets.push({ name, path: part.path, isHidden: /hidden/i.test(state) });
    },
  });
  if (sheets.length === 0) throw damaged(source, "it has no sheet");
  const pathOf = (wanted: string): string | undefined =>
    [...parts.values()].find(({ type, path }) => type === wanted && archive.has(path.toLowerCase()))?.path;
  const [textsPath, stylesPath] = [pathOf("sharedStrings"), pathOf("styles")];
  const texts = textsPath ? await readTexts(read, textsPath) : [];
  return { source, archive, sheets, is1904, texts, showsTime: stylesPath ? await readStyles(read, stylesPath) : [] };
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

  text(text: string): void {
    if (this.#isOpen && this.#text.length < LIMITS.recordBytes) this.#text += text;
  }

  close(name: string): void {
    this.#isOpen = false;
    if (name === "rPh") this.#isGuide = false;
  }

  take(): string {
    // Excel has escapes of its own for control characters.
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number(`0x${code}`)));
    this.#text = "";
    return text.trim().normalize();
  }
}

async function readTexts(read: ReadPart, path: string): Promise<string[]> {
  const texts: string[] = [];
  const cell = new CellText();
  await read(path, {
    open: (name) => cell.open(name),
    text: (text) => cell.text(text),
    close: (name) => (name === "si" ? void texts.push(cell.take()) : cell.close(name)),
  });
  return texts;
}

async function readStyles(read: ReadPart, path: string): Promise<boolean[]> {
  const custom = new Map<number, boolean>();
  const styles: boolean[] = [];
  let section = "";
  await read(path, {
    open(name, { numFmtId = 0, formatCode = "" }) {
      if (["numFmts", "cellStyleXfs", "cellXfs", "dxfs"].includes(name)) section = name;
      const id = Number(numFmtId);
      if (name === "numFmt" && section === "numFmts") custom.set(id, isTimeFormat(formatCode));
      if (name === "xf" && section === "cellXfs")
        styles.push(custom.get(id) ?? TIME_FORMATS.some(([from, to]) => id >= from && id <= to));
    },
  });
  return styles;
}

function isTimeFormat(code: string): boolean {
  const fields = code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, "");
  return /[dy]|mmm/i.test(fields) || (/[hs]/i.test(fields) && !/\[[hms]+\]/i.test(code));
}

/** The ranges of built-in formats that show times: ECMA-376 part 1, 18.8.30. */
const TIME_FORMATS = [
  [14, 22],
  [27, 36],
  [45, 45],
  [47, 47],
  [50, 58],
];
