import { InputError } from "../../core/errors.ts";
import { LIMITS } from "../../core/limits.ts";
import type { Settings } from "../../core/settings/index.ts";
import { grouped, quoted } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import type { InputFile, Inputs } from "../../stores/stores.ts";
import { type Batch, cellsIn } from "../cells/batch.ts";
import { numberReader, PLAIN } from "../cells/numbers.ts";
import { timeReader } from "../cells/times.ts";
import type { Catalog } from "../points/catalog.ts";
import { Remarks } from "../points/remarks.ts";
import { openSource } from "../text/source.ts";
import { findColumns } from "./columns.ts";
import { fileStem, TIME_NAME } from "./names.ts";
import { isNonDataRow } from "./non-data-rows.ts";
import type { Column } from "./profile.ts";
import { type Description, isEmpty, lacks, readTable, settled, type Table, widened } from "./table.ts";

export async function joinedFile({ join, on }: Settings, inputs: Inputs): Promise<InputFile | undefined> {
  if ((join === undefined) !== (on === undefined)) {
    throw new InputError("--join and --on go together, as in --join hosts.csv --on host.");
  }
  if (join === undefined) return undefined;
  const files = await inputs.list([join]);
  if (files.length > 1) throw new InputError(`--join ${join} names ${grouped(files.length)} files. Name one.`);
  return files[0];
}

/** `--on host=name` matches the input's `host` with the table's `name`. */
const keysOn = ({ on = [] }: Settings): string[][] => on.map((key) => key.split("="));

/** The last one that this thread read: a folder of many files joins each with the same table. */
let latest: { readonly identity: string; readonly description: Description } | undefined;

/** Adds to each row the cells of the one that it matches in the table of `--join`. */
export async function withJoined(table: Table, inputs: Inputs, settings: Settings): Promise<Table> {
  const file = await joinedFile(settings, inputs);
  if (!file) return table;
  const keys = keysOn(settings).map(([own]) => own);
  const identity = JSON.stringify([file, settings]);
  const description = latest?.identity === identity ? latest.description : await load(file, inputs, settings);
  latest = { identity, description };
  const { source } = table;
  source.remarks.merge(description.remarks);
  // A series may be named by its file or by its column, and then no column holds the key.
  if (keys.length === 1 && lacks(table, keys[0])) return { ...table, description };

  const positions = keys.map((key) => findColumns(table, [key], "--on")[0]);
  const keysOf = keyReader(table, positions, settings.timezone);
  const columns = description.columns.map((column) =>
    lacks(table, column.name) ? column : { ...column, name: `${fileStem(file.name)}.${column.name}` },
  );
  return widened(table, columns, (batch) => {
    const codes = Int32Array.from(keysOf(batch), (key) => description.rowByKey.get(key) ?? 0);
    const unmatched = indices(batch.rows).filter((row) => codes[row] === 0);
    const first = unmatched.findIndex((row) => !isNonDataRow(batch, row, table.dialect.columns));
    if (first >= 0) {
      const key = positions.map((position) => batch.cell(unmatched[first], position)).join(",");
      const place = `${source.file.name}, line ${batch.line(unmatched[first])}, ${quoted(key)}`;
      source.remarks.add(noMatch(description), place, unmatched.length - first);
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
function keyReader({ columns }: Table, positions: readonly number[], timezone: string): (batch: Batch) => string[] {
  const readers = positions.map((position): ((batch: Batch) => string[]) => {
    const { kind, name, timeStyle } = columns[position];
    if (!timeStyle || (kind !== "time" && !TIME_NAME.test(name))) return (batch) => cellsIn(batch, position);
    settled(columns[position]);
    const timesOf = timeReader(position, timeStyle, Zone.named(timezone));
    return (batch) =>
      Array.from(timesOf(batch), (time, row) => (Number.isNaN(time) ? batch.cell(row, position) : String(time)));
  });
  return (batch) =>
    readers.map((read) => read(batch)).reduce((keys, more) => keys.map((key, row) => `${key}\0${more[row]}`));
}

async function load(file: InputFile, inputs: Inputs, settings: Settings): Promise<Description> {
  const source = await openSource(file, inputs, settings.encoding);
  // Where the input's header and sheet are says nothing about this file's.
  const table = await readTable(source, { ...settings, header: undefined, sheet: undefined });
  if (isEmpty(table)) throw new InputError(`${file.name} has no rows for --join. Check the export.`);
  const positions = keysOn(settings).map(([own, other = own]) => findColumns(table, [other], "--on")[0]);
  const others = indices(table.columns.length).filter((i) => !positions.includes(i) && !table.columns[i].origin);
  const keysOf = keyReader(table, positions, settings.timezone);
  const cells = others.map(() => [""]);
  const rowByKey = new Map<string, number>();
  const remarks = new Remarks();
  for await (const batch of table.batches()) {
    const columns = others.map((i) => plainCells(batch, i, settled(table.columns[i])));
    for (const [row, key] of keysOf(batch).entries()) {
      const place = (): string => `${file.name}, line ${batch.line(row)}, ${quoted(batch.record(row))}`;
      if (batch.faults.has(row)) remarks.add(`The row was not joined: ${batch.faults.get(row)}.`, place());
      else if (key === "") continue;
      else if (rowByKey.has(key))
        remarks.add("Keys repeat in the table of --join. The first row with each is used.", place());
      else {
        rowByKey.set(key, rowByKey.size + 1);
        for (const [i, column] of columns.entries()) cells[i].push(column[row]);
      }
    }
    if (rowByKey.size * table.columns.length > LIMITS.joinCells) {
      throw new InputError(
        `${file.name} has more than the limit of ${grouped(LIMITS.joinCells)} cells for --join. Keep only the rows and columns that you need.`,
      );
    }
  }
  const columns = others.map((i): Column => ({ ...table.columns[i], origin: "join", numberStyle: PLAIN }));
  return { file: file.name, columns, cells, rowByKey, remarks: remarks.merge(source.remarks.list()).list() };
}

/** Numbers are written again plainly, since the table's decimal mark and units need not be the input's. */
function plainCells(batch: Batch, position: number, { kind, numberStyle }: Column): string[] {
  const numbers = kind === "number" ? numberReader(position, numberStyle)(batch) : [];
  return cellsIn(batch, position).map((cell, row) =>
    Math.abs(numbers[row]) <= Number.MAX_SAFE_INTEGER ? String(numbers[row]) : cell,
  );
}
