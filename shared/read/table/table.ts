import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { quoted } from "../../core/wording.ts";
import { type Batch, perDistinctText, type TextColumn } from "../cells/batch.ts";
import { PLAIN, parseNumber } from "../cells/numbers.ts";
import type { Dialect, Format } from "../formats/format.ts";
import { FORMATS } from "../formats/index.ts";
import type { Remark } from "../points/remarks.ts";
import type { Part, Source } from "../text/source.ts";
import { type Conventions, conventionFinder } from "./conventions.ts";
import { distinctNames, folded, folderFields } from "./names.ts";
import { type Column, examplesOf, profile } from "./profile.ts";

/** One file as rows and columns. The same file and settings always give the same table. */
export interface Table {
  readonly source: Source;
  readonly format: Format;
  readonly dialect: Dialect;
  readonly conventions: Conventions;
  /** The file's own come first. There are none if it has no rows. */
  readonly columns: readonly Column[];
  /** The table of `--join`, where it matches a series' name and not a column. */
  readonly description?: Description;
  /** The `--derive` settings that name no column, and so may be about metrics. */
  readonly deferred?: readonly string[];
  batches(part?: Part): AsyncIterable<Batch>;
}

/** The table of `--join`, in memory. */
export interface Description {
  readonly file: string;
  /** All but the keys. */
  readonly columns: readonly Column[];
  /** By column, then by row. Row 0 is blank, and stands for no match. */
  readonly cells: readonly (readonly string[])[];
  readonly rowByKey: ReadonlyMap<string, number>;
  readonly remarks: readonly Remark[];
}

/** What an earlier look at a file found, where finding it again would take long. It is plain data. */
export interface Known {
  readonly conventions: Conventions;
  readonly dialect?: Dialect;
  /** The file's own. With them, a part is read without a look at the file's first rows. */
  readonly columns?: readonly Column[];
  /** Those about the file as a whole. */
  readonly remarks?: readonly Remark[];
}

export function isEmpty({ columns }: Table): boolean {
  return columns.length === 0;
}

/** A file's own columns, and those that its folders' names give. */
export async function readTable(source: Source, settings: Settings, known?: Known): Promise<Table> {
  source.remarks.merge(known?.remarks ?? []);
  const format = formatOf(source);
  const dialect = known?.dialect ?? (await format.describe(source, settings));
  const batches = (part?: Part): AsyncIterable<Batch> => format.batches(source, dialect, part);
  const file = { source, format, dialect, batches };
  if (known?.columns) return withFolderColumns({ ...file, conventions: known.conventions, columns: known.columns });
  const examples = dialect.columns.length === 0 ? undefined : await examplesOf(batches(), dialect.columns);
  if (!examples) return { ...file, conventions: {}, columns: [] };
  if (examples.every(({ length }) => length === 0)) await checkFirstRow(source, batches());

  const hasNames = dialect.columns.some(Boolean);
  const profiles = distinctNames(dialect.columns).map((name, i): Column => {
    const isUnnamed = hasNames && /^(Unnamed: \d+)?$/.test(dialect.columns[i]);
    return { ...profile(name, examples[i], settings.timeFormat), origin: isUnnamed ? "unnamed" : undefined };
  });
  const finder = conventionFinder(file, profiles, examples, settings, known?.conventions);
  for await (const batch of batches()) if (!finder.add(batch)) break;
  return withFolderColumns({ ...file, ...finder.settle() });
}

/** Where no row could be looked at, the first one's fault says more than any guess about the columns would. */
async function checkFirstRow({ file }: Source, batches: AsyncIterable<Batch>): Promise<void> {
  for await (const batch of batches) {
    const fault = batch.faults.get(0);
    if (!fault) return;
    throw new InputError(
      `${file.name}, line ${batch.line(0)}: ${fault} (${quoted(batch.record(0))}). Name every column, and quote the cells that hold a separator.`,
    );
  }
}

/** What cannot be read, by its first bytes, and what to do about it. */
const CURES: readonly (readonly [RegExp, string])[] = [
  [/^\xd0\xcf.\xe0/, "It is an old Excel file, or has a password: save it as xlsx or CSV, with none."],
  [/^\x96\xd5/, "It is one of sysstat's own files: save what sar -A -f prints for it."],
  [/^SQLite format 3/, "It is an SQLite database: save a query's result as CSV."],
  [
    // A message's length, then four fields within one another, each with a length. Much of the rest could pass for CSV.
    /^([\x80-\xff]{0,4}[^\x80-\xff])?(\n[\x80-\xff]{0,4}[^\x80-\xff]){4}(cloud|aws|service)\.[a-z]/,
    "It holds OpenTelemetry protocol buffers, as CloudWatch Metric Streams writes in its OpenTelemetry 0.7 and 1.0 formats. Set the stream's output format to JSON, or fetch the metrics with seriesflock pull cloudwatch.",
  ],
];

function formatOf(source: Source): Format {
  const opening = source.head.toString("latin1", 0, 64);
  const cure = CURES.find(([start]) => start.test(opening))?.[1];
  const format = cure ? undefined : FORMATS.find((candidate) => candidate.recognises(source));
  if (format) return format;
  throw new InputError(
    `${source.file.name} is not in a format that seriesflock reads. ${cure ?? "Export it as CSV, JSON, xlsx or Parquet, with no compression but gzip on text, or move it away."}`,
  );
}

export function withFolderColumns(table: Table): Table {
  const fields = [...folderFields(table.source.file.name)].filter(([key]) => lacks(table, key));
  return fields.reduce(
    (wider, [key, text]) => withConstant(wider, { ...profile(key, text ? [text] : []), origin: "folder" }, text),
    table,
  );
}

export const lacks = ({ columns }: Table, wanted: string): boolean =>
  !columns.some(({ name }) => folded(name) === folded(wanted));

type Added = Pick<Column, "name" | "kind"> & Partial<Column>;

export function withConstant(table: Table, column: Added, text: string): Table {
  const dictionary = [text];
  return widened(table, [column], ({ rows }) => [{ dictionary, codes: new Int32Array(rows) }]);
}

/** A table with further columns, whose cells `cellsFor` gives for each batch. Their numbers are written plainly. */
export function widened(
  table: Table,
  columns: readonly Added[],
  cellsFor: (batch: Batch) => readonly TextColumn[] | Promise<readonly TextColumn[]>,
): Table {
  const width = table.columns.length;
  async function* batches(part?: Part): AsyncIterable<Batch> {
    const parsers = columns.map(() => perDistinctText(Float64Array, parseNumber));
    for await (const left of table.batches(part)) {
      const added = await cellsFor(left);
      const texts = (column: number): TextColumn => (column < width ? left.texts(column) : added[column - width]);
      yield {
        rows: left.rows,
        faults: left.faults,
        endsFile: left.endsFile,
        line: (row) => left.line(row),
        record: (row) => left.record(row),
        cell: (row, at) => (at < width ? left.cell(row, at) : texts(at).dictionary[texts(at).codes[row]]),
        texts,
        numbers: (at, mark) => (at < width ? left.numbers(at, mark) : parsers[at - width](texts(at)).slice()),
        instants: (at, isUtc) => (at < width ? left.instants?.(at, isUtc) : undefined),
      };
    }
  }
  return { ...table, columns: [...table.columns, ...columns.map((one) => ({ numberStyle: PLAIN, ...one }))], batches };
}

/** A column that may be used: one that is in no doubt. */
export function settled(column: Column): Column {
  if (column.doubt) throw new InputError(column.doubt);
  return column;
}
