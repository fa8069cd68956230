import { InputError } from "../core/errors.ts";
import type { Settings } from "../core/settings/index.ts";
import { listed } from "../core/wording.ts";
import { sum } from "../math/statistics.ts";
import type { InputFile, Inputs } from "../stores/stores.ts";
import { bindRoles } from "./roles/binding.ts";
import { bindFile, settleRoles } from "./roles/index.ts";
import type { Roles, Settled } from "./roles/roles.ts";
import { FILE_COLUMN, withAddedColumns } from "./table/added.ts";
import { findColumns } from "./table/columns.ts";
import { lackingForWhere, POINT_NAMES } from "./table/computed.ts";
import { type DerivedMetrics, findDerivedMetrics } from "./table/metrics.ts";
import { folded, namesOf } from "./table/names.ts";
import { openTable } from "./table/open.ts";
import { pooled, type Sampled, sampled } from "./table/sample.ts";
import { isEmpty, type Known, lacks, type Table } from "./table/table.ts";
import { estimateBytes, type Part } from "./text/source.ts";

/** Some files, where they are, and how to read them. */
export interface Input {
  readonly files: readonly InputFile[];
  readonly inputs: Inputs;
  readonly settings: Settings;
}

export interface Piece {
  readonly file: InputFile;
  /** The whole file, if absent. */
  readonly part?: Part;
  /** Settled once for all of a file's parts. */
  readonly known?: Known;
}

/** One ingest task's work: several small files, or a part of a large one. */
export type Split = readonly Piece[];

/** What the first file with any rows says about them all. */
export interface Survey {
  readonly format: string;
  readonly roles: Roles;
  /** Why they may be wrong, and the flag that would settle it. */
  readonly doubt?: string;
  /** False where "times" only count positions. */
  readonly dated: boolean;
  /** The value columns' names, where a series has several or the layout is a table. */
  readonly measures: readonly string[];
  readonly derivedMetrics?: DerivedMetrics;
  readonly estimatedBytes: number;
  readonly estimatedPoints: number;
}

/** A table's record takes about as much memory as this many points. */
export const POINTS_PER_RECORD = 30;

/** Enough to tell how long a row is. */
const MEASURED_ROWS = 300;

/** Looks at the input to settle its roles, unless an earlier run has, and its size. */
export async function survey(input: Input, known?: Roles, areEvents = false): Promise<Survey> {
  const { files, settings } = input;
  const first = await firstWithRows(input);
  const { doubt, ...roles }: Settled = known ?? (await guessRoles(first, input, areEvents));
  const table = await sampled(withAddedColumns(first, roles), false, MEASURED_ROWS);
  await checkNames(table, input, roles);
  const { values, dated, namesValues } = bindRoles(table, roles, settings);
  const isTable = roles.layout === "table";
  const sampleBytes = sum(table.sample.map((cells) => cells.join("").length + cells.length));
  const [{ length }] = table.sample;
  const rowsIn = (file: InputFile): number =>
    file.unpacked?.rows ?? (estimateBytes(file) / (sampleBytes || 1)) * length;
  const estimatedRows = table.isWhole && files.length === 1 ? length : sum(files.map(rowsIn));
  return {
    format: table.dialect.kind ?? table.format.name,
    roles,
    ...(doubt && { doubt }),
    dated,
    measures: namesValues || isTable ? values.map((column) => table.columns[column].name) : [],
    derivedMetrics: await findDerivedMetrics(table, tablesOf(input, roles.id), roles, settings),
    estimatedBytes: sum(files.map(estimateBytes)),
    estimatedPoints: estimatedRows * (isTable ? POINTS_PER_RECORD : values.length),
  };
}

/** A name in `--id` or `--where` has to be a column of some file. It is looked for in no more of them than this. */
const MOST_SEARCHED_FILES = 1000;

async function checkNames(first: Table, input: Input, { layout }: Roles): Promise<void> {
  const own = (table: Table): Table => ({ ...table, columns: table.columns.filter((one) => one.origin !== "blank") });
  const isOfPoints = (name: string): boolean => layout === "rows" && POINT_NAMES.includes(folded(name));
  const forWhere = (await lackingForWhere(first, input.settings)).filter((name) => !isOfPoints(name));
  let lacking = [...first.columns.flatMap(({ name, origin }) => (origin === "blank" ? name : [])), ...forWhere];
  let searched = 0;
  for await (const table of lacking.length > 0 ? tablesOf(input) : []) {
    lacking = lacking.filter((name) => lacks(own(table), name));
    if (lacking.length === 0 || ++searched === MOST_SEARCHED_FILES) break;
  }
  if (lacking.length > 0)
    findColumns(own(first), lacking.slice(0, 1), forWhere.includes(lacking[0]) ? "--where" : "--id");
}

/**
 * Settles the roles from the first file and a few others, among which a file's name may turn out to be part of the id.
 * The next file is often the same series' next period, so some that lie further on are looked at too.
 */
async function guessRoles(opened: Table, { files, inputs, settings }: Input, takesEvents: boolean): Promise<Settled> {
  const first = withAddedColumns(opened, { id: settings.id });
  const isGiven = first.dialect.isLabelled || settings.id;
  const later = isGiven ? [] : files.slice(files.indexOf(first.source.file) + 1);
  const others: Sampled[] = [];
  for (const file of new Set([later[0], later[later.length >> 1], later[later.length - 1]].filter(Boolean))) {
    // A file that cannot be opened is reported when it is read.
    const table = await openTable(file, inputs, settings).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
    });
    if (table && !isEmpty(table)) others.push(await sampled(withAddedColumns(table, { id: [FILE_COLUMN] })));
  }
  const own = await sampled(withAddedColumns(first, { id: others.length > 0 ? [FILE_COLUMN] : [] }), !isGiven);
  return settleRoles(pooled(own, others), settings, takesEvents);
}

/** The table that was last opened with each object of settings. A lone large file is surveyed, and then cut. */
const LATEST = new WeakMap<Settings, Table>();

async function openOnce(file: InputFile, { inputs, settings }: Input): Promise<Table> {
  const latest = LATEST.get(settings);
  const table = latest?.source.file === file ? latest : await openTable(file, inputs, settings);
  LATEST.set(settings, table);
  return table;
}

async function* tablesOf(input: Input, id?: readonly string[]): AsyncIterable<Table> {
  for (const file of input.files) yield withAddedColumns(await openOnce(file, input), { id });
}

export async function firstWithRows(input: Input): Promise<Table> {
  for await (const table of tablesOf(input)) if (!isEmpty(table)) return table;
  const [names, verb] = [listed(namesOf(input.files), 3), input.files.length === 1 ? "is" : "are"];
  throw new InputError(`${names} ${verb} empty: there are no rows of data. Check the export.`);
}

/** Opening a file costs about as much as reading this many bytes of it. */
const BYTES_PER_OPEN = 1 << 15;

const sizeToCut = ({ size, unpacked }: InputFile): number => unpacked?.bytes ?? size;

export const isWorthCutting = (file: InputFile, splitBytes: number): boolean => sizeToCut(file) > 1.5 * splitBytes;

/** Packs small files together and cuts large ones apart, into splits of about `bytes`. */
export async function planSplits(input: Input, roles: Roles, bytes: number): Promise<Split[]> {
  const splits: Piece[][] = [];
  let room = 0;
  for (const file of input.files) {
    const pieces = isWorthCutting(file, bytes) && (await cut(file, input, roles, bytes));
    if (pieces) {
      for (const piece of pieces) splits.push([piece]);
      room = 0;
      continue;
    }
    const cost = estimateBytes(file) + BYTES_PER_OPEN;
    if (cost > room) {
      splits.push([]);
      room = bytes;
    }
    splits[splits.length - 1].push({ file });
    room -= cost;
  }
  return splits;
}

/** Over all of a grid's parts. With more columns than this, to list them costs more than to find them again. */
const MOST_LISTED_COLUMNS = 20_000;

async function cut(file: InputFile, input: Input, roles: Roles, bytes: number): Promise<Piece[] | undefined> {
  const table = withAddedColumns(await openOnce(file, input), roles);
  const { source, format, dialect, conventions } = table;
  if (isEmpty(table) || !source.seekable || (await bindFile(table, roles, input.settings)).localZone) return undefined;
  const parts = await format.cut?.(source, dialect, Math.ceil(sizeToCut(file) / Math.round(sizeToCut(file) / bytes)));
  if (!parts) return undefined;
  const isTooWide = dialect.isGrid && parts.length * dialect.columns.length > MOST_LISTED_COLUMNS;
  const known = isTooWide
    ? { conventions }
    : { conventions, dialect, columns: table.columns.slice(0, dialect.columns.length) };
  // The parts take the guesses about the file as given, so the first has to carry the remarks on them.
  const remarks = source.remarks.list().filter(({ rows }) => rows === 0);
  return parts.map((part, i) => ({ file, part, known: i === 0 ? { ...known, remarks } : known }));
}
