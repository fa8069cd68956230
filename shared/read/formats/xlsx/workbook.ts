import { posix } from "node:path";
import { InputError } from "../../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../../core/limits.ts";
import { quoted } from "../../../core/wording.ts";
import type { Source } from "../../text/source.ts";
import { elementsOf, type XmlElement } from "./xml.ts";
import { damaged, type Member, openArchive } from "./zip.ts";

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  read(): AsyncIterable<Uint8Array>;
}

/** All that is needed to read a workbook's sheets. */
export interface Workbook {
  readonly source: Source;
  readonly sheets: readonly Sheet[];
  readonly texts: readonly string[];
  /** By style: whether it shows a number as a date or a time of day. */
  readonly showsTime: readonly boolean[];
  /** Whether its days count from 1904, as old Macs had it. */
  readonly is1904: boolean;
}

/** The built-in formats that show times: ECMA-376 part 1, 18.8.30. */
const isBuiltInTime = (id: number): boolean =>
  (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || id === 45 || id === 47 || (id >= 50 && id <= 58);

export async function openWorkbook(source: Source): Promise<Workbook> {
  const archive = await openArchive(source);
  if (!archive.has("xl/workbook.xml")) {
    throw new InputError(
      `${source.file.name} is a zip file, but no xlsx workbook. Unpack it, or save it as xlsx or CSV.`,
    );
  }
  function memberAt(path: string): Member {
    const member = archive.get(path.toLowerCase());
    if (!member) throw damaged(source, `it has no ${quoted(path)}`);
    return member;
  }
  async function read(path: string | undefined, names: string[], take: (element: XmlElement) => void): Promise<void> {
    if (!path) return;
    if (memberAt(path).size > LIMITS.workbookTextBytes) {
      throw new InputError(
        `${source.file.name} has more than the limit of ${inMebibytes(LIMITS.workbookTextBytes)} of texts or styles. Save the sheet as CSV.`,
      );
    }
    for await (const some of elementsOf(memberAt(path).read(), source.file.name, names)) some.forEach(take);
  }

  const parts = new Map<string | undefined, { path: string; type: string }>();
  await read("xl/_rels/workbook.xml.rels", ["Relationship"], ({ attributes: { Id, Target = "", Type = "" } }) =>
    parts.set(Id, { path: posix.resolve("/xl", Target).slice(1), type: posix.basename(Type) }),
  );
  const pathOf = (wanted: string): string | undefined =>
    [...parts.values()].find(({ type, path }) => type === wanted && archive.has(path.toLowerCase()))?.path;

  const sheets: Sheet[] = [];
  let is1904 = false;
  await read("xl/workbook.xml", ["workbookPr", "sheet"], ({ attributes }) => {
    const { name = "", state = "", date1904 = "" } = attributes;
    is1904 ||= /^(1|true)$/.test(date1904);
    const part = parts.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1]);
    if (part?.type === "worksheet")
      sheets.push({ name, read: () => memberAt(part.path).read(), isHidden: /hidden/i.test(state) });
  });
  if (sheets.length === 0) throw damaged(source, "it has no sheet");

  const texts: string[] = [];
  await read(pathOf("sharedStrings"), ["si"], ({ text }) => texts.push(text));

  const custom = new Map<number, boolean>();
  const showsTime: boolean[] = [];
  await read(pathOf("styles"), ["numFmt", "xf"], ({ parent, attributes: { numFmtId = 0, formatCode = "" } }) => {
    const id = Number(numFmtId);
    if (parent === "numFmts") custom.set(id, isTimeFormat(formatCode));
    if (parent === "cellXfs") showsTime.push(custom.get(id) ?? isBuiltInTime(id));
  });
  return { source, sheets, is1904, texts, showsTime };
}

function isTimeFormat(code: string): boolean {
  const fields = code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, "");
  return /[dy]|mmm/i.test(fields) || (/[hs]/i.test(fields) && !/\[[hms]+\]/i.test(code));
}
