import { InputError } from "../../core/errors.ts";
import { LIMITS } from "../../core/limits.ts";
import type { Settings } from "../../core/settings/index.ts";
import { grouped, quoted } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import type { InputFile, Inputs } from "../../stores/stores.ts";
import type { Batch } from "../cells/batch.ts";
import { numberReader, PLAIN } from "../cells/numbers.ts";
import { timeReader } from "../cells/times.ts";
import type { Catalog } from "../points/catalog.ts";
import { Remarks } from "../points/remarks.ts";
import { openSource } from "../text/source.ts";
import { findColumns } from "./columns.ts";
import { fileStem, folded, TIME_NAME } from "./names.ts";
import { isNonDataRow } from "./non-data-rows.ts";
import type { Column } from "./profile.ts";
import { type Description, isEmpty, readTable, settled, type Table, widened } from "./table.ts";

/** `--on host=name` matches the input's `host` with the table's `name`. */
interface Key {
  readonly own: string;
  readonly theirs: string;
}

export async function joinedFile({ join, on }: Settings, inputs: Inputs): Promise<InputFile | undefined> {
  if ((join === undefined) !== (on === undefined)) {
    throw new InputError("--join and --on go together, as in --join hosts.csv --on host.");
  }
  if (join === undefined) return undefined;
  const files = await inputs.list([join]);
  if (files.length > 1) throw new InputError(`--join ${join} names ${grouped(files.length)} files. Name one.`);
  return files[0];
}

/** Adds to each row the cells of the one that it matches in the table of `--join`. */
export async function withJoined(table: Table, inputs: Inputs, settings: Settings): Promise<Table> {
  const file = await joinedFile(settings, inputs);
  if (!file) return table;
  const keys = (settings.on ?? []).map((key): Key => {
    const [own, theirs = own] = key.split("=");
    return { own, theirs };
  });
  const description = await describe(file, inputs, keys, settings);
  const { source } = table;
  source.remarks.merge(description.remarks);
  const taken = new Set(table.columns.map(({ name }) => folded(name)));
  // A series may be named by its file or by its column, and then no column holds the key.
  if (keys.length === 1 && !taken.has(folded(keys[0].own))) return { ...table, description };

  const positions = keys.map(({ own }) => findColumns(table, [own], "--on")[0]);
  const keysOf = keyReader(table, positions, settings);
  const columns = description.columns.map((column) =>
    taken.has(folded(column.name)) ? { ...column, name: `${fileStem(file.name)}.${column.name}` } : column,
  );
  return widened(table, columns, (batch) => {
    const codes = new Int32Array(batch.rows);
    const own = keysOf(batch);
    let [unmatched, first] = [0, 0];
    for (let row = 0; row < batch.rows; row++) {
      codes[row] = description.rowByKey.get(own[row]) ?? 0;
      if (codes[row] > 0 || (unmatched === 0 && isNonDataRow(batch, row, table.dialect.columns))) continue;
      if (unmatched++ === 0) first = row;
    }
    if (unmatched > 0) {
      const key = positions.map((position) => batch.cell(first, position)).join(",");
      source.remarks.add(
        noMatch(description),
        `${source.file.name}, line ${batch.line(first)}, ${quoted(key)}`,
        unmatched,
      );
    }
    return description.cells.map((dictionary) => ({ dictionary, codes }));
  });
}

/** Joins the catalog's new tracks by their names, where the table has no column to join on. */
export function describeTracks({ description, source }: Table, catalog: Catalog): void {
  for (; description && catalog.describedTracks < catalog.tracks.length; catalog.describedTracks++) {
    const track = catalog.tracks[catalog.describedTracks];
    const names = [catalog.idOf(track), ...catalog.entities[track.entity].parts];
    const row = names.map((name) => description.rowByKey.get(name)).find(Boolean);
    if (!row) source.remarks.add(noMatch(description), `${source.file.name}, the series ${quoted(names[0])}`);
    for (const [i, { name }] of row ? description.columns.entries() : []) {
      const tallies = catalog.trackTallies.get(name) ?? [];
      catalog.trackTallies.set(name, tallies);
      tallies[catalog.describedTracks] = description.cells[i][row ?? 0] || null;
    }
  }
}

function noMatch({ file }: Description): string {
  return `No row of ${file} matches, so the joined columns are empty. Check --on and the keys' spelling.`;
}

/** Each row's key. Times match as instants, however each file writes them. */
function keyReader(
  { columns }: Table,
  positions: readonly number[],
  { timezone }: Settings,
): (batch: Batch) => string[] {
  const readers = positions.map((position): ((batch: Batch) => string[]) => {
    const { kind, name, timeStyle } = columns[position];
    if (timeStyle && (kind === "time" || TIME_NAME.test(name))) {
      settled(columns[position]);
      const timesOf = timeReader(position, timeStyle, Zone.named(timezone));
      return (batch) =>
        Array.from(timesOf(batch), (time, row) => (Number.isNaN(time) ? batch.cell(row, position) : String(time)));
    }
    return (batch) => {
      const { codes, dictionary } = batch.texts(position);
      return Array.from(codes, (code) => dictionary[code]);
    };
  });
  return (batch) =>
    readers.map((read) => read(batch)).reduce((keys, more) => keys.map((key, row) => `${key}\0${more[row]}`));
}

/** The last one that this thread read: a folder of many files joins each with the same table. */
let latest: { readonly identity: string; readonly description: Promise<Description> } | undefined;

function describe(file: InputFile, inputs: Inputs, keys: readonly Key[], settings: Settings): Promise<Description> {
  const identity = JSON.stringify([file, settings]);
  if (latest?.identity !== identity) latest = { identity, description: load(file, inputs, keys, settings) };
  const { description } = latest;
  return description.catch((error) => {
    latest = undefined;
    throw error;
  });
}

async function load(file: InputFile, inputs: Inputs, keys: readonly Key[], settings: Settings): Promise<Description> {
  // Where the input's header and sheet are says nothing about this file's.
  const table = await readTable(await openSource(file, inputs, settings.encoding), {
    ...settings,
    header: undefined,
    sheet: undefined,
  });
  if (isEmpty(table)) throw new InputError(`${file.name} has no rows for --join. Check the export.`);
  const positions = keys.map(({ theirs }) => findColumns(table, [theirs], "--on")[0]);
  const others = indices(table.columns.length).filter((i) => !positions.includes(i) && !table.columns[i].origin);
  const keysOf = keyReader(table, positions, settings);
  const readers = others.map((i) => cellReader(i, settled(table.columns[i])));
  const cells = others.map(() => [""]);
  const rowByKey = new Map<string, number>();
  const remarks = new Remarks();
  for await (const batch of table.batches()) {
    const columns = readers.map((read) => read(batch));
    for (const [row, key] of keysOf(batch).entries()) {
      const place = (): string => `${file.name}, line ${batch.line(row)}, ${quoted(batch.record(row))}`;
      if (batch.faults.has(row)) remarks.add(`The row was not joined: ${batch.faults.get(row)}.`, place());
      else if (key === "") continue;
      else if (rowByKey.has(key))
        remarks.add("Keys repeat in the table of --join. The first row with each is used.", place());
      else {
        rowByKey.set(key, rowByKey.size + 1);
        for (const [i, column] of columns.entries()) cells[i].push(column(row));
      }
    }
    if (rowByKey.size * table.columns.length > LIMITS.joinCells) {
      throw new InputError(
        `${file.name} has more than the limit of ${grouped(LIMITS.joinCells)} cells for --join. Keep only the rows and columns that you need.`,
      );
    }
  }
  const columns = others.map((i): Column => ({ ...table.columns[i], origin: "join", numberStyle: PLAIN }));
  return { file: file.name, columns, cells, rowByKey, remarks: remarks.merge(table.source.remarks.list()).list() };
}

/** Numbers are written again plainly, since the table's decimal mark and units need not be the input's. */
function cellReader(position: number, { kind, numberStyle }: Column): (batch: Batch) => (row: number) => string {
  const numbersOf = kind === "number" ? numberReader(position, numberStyle) : undefined;
  return (batch) => {
    const numbers = numbersOf?.(batch);
    return (row) =>
      numbers && Math.abs(numbers[row]) <= Number.MAX_SAFE_INTEGER ? String(numbers[row]) : batch.cell(row, position);
  };
}
