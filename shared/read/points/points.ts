import { InputError } from "../../core/errors.ts";
import { LIMITS } from "../../core/limits.ts";
import type { Settings } from "../../core/settings/index.ts";
import { quoted, shortened } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { areWithin, longRunsOf } from "../../math/vectors.ts";
import type { Batch } from "../cells/batch.ts";
import { readingsOf } from "../cells/evidence.ts";
import { isNumberLike, numberReader } from "../cells/numbers.ts";
import { repeatedHourResolver } from "../cells/repeated-hour.ts";
import { spreadTimeReader } from "../cells/times.ts";
import { valueReader } from "../cells/values.ts";
import type { Binding } from "../roles/binding.ts";
import { bindFile } from "../roles/index.ts";
import type { Roles } from "../roles/roles.ts";
import { type Filter, filterOf } from "../table/computed.ts";
import { markDoubt } from "../table/conventions.ts";
import { describeTracks } from "../table/join.ts";
import { footOf, isFurniture, isHeaderOrBlank } from "../table/non-data-rows.ts";
import type { Table } from "../table/table.ts";
import { mergeTally } from "./attributes.ts";
import type { Catalog } from "./catalog.ts";
import { entityReader, NONE } from "./entities.ts";
import type { Reject } from "./rejects.ts";
import { addScores, type Score } from "./tolerance.ts";

/** One value column of a batch, row by row. A row holds a point unless its value is NaN. */
export interface PointColumn {
  /** Numbers in the catalog. */
  readonly tracks: Int32Array;
  /** One number where all rows have the same time, as under a header of times. */
  readonly times: Float64Array | number;
  readonly values: Float64Array;
  /** Whether every row is known to hold a point. */
  readonly isFull: boolean;
  /** Where each run of one track starts, and then the number of rows. Only if the runs are long. */
  readonly runs?: readonly number[];
}

/** The time of each row. */
export function timesOf({ times, values }: Pick<PointColumn, "times" | "values">): Float64Array {
  return typeof times === "number" ? new Float64Array(values.length).fill(times) : times;
}

/** Like its batch, it is valid until the next is asked for. */
export interface PointBatch {
  /** The rows that the points came from. */
  readonly batch: Batch;
  readonly columns: readonly PointColumn[];
  readonly rejects: readonly Reject[];
  /** Rows that `--where` left out; points, where it names their time or value. */
  readonly filtered: number;
  /** Of all the batches so far. */
  readonly score: Score;
}

export interface ReadOptions {
  readonly roles: Roles;
  readonly settings: Settings;
  /** Points before this time are left out, and not counted. */
  readonly since?: number;
  /** Spares the work of tallying the other columns. */
  readonly skipAttributes?: boolean;
  /** Asked before each batch, so that the caller can start a new catalog and keep its memory bounded. */
  readonly catalog: () => Catalog;
}

export type BatchReader = (batch: Batch, catalog: Catalog) => Promise<PointBatch>;

/** A batch while it is read. A row that is of no further use loses its entity. */
interface Reading {
  readonly table: Table;
  readonly binding: Binding;
  readonly settings: Settings;
  readonly batch: Batch;
  readonly catalog: Catalog;
  readonly entities: Int32Array;
  /** What could not be read, and what is merely missing. */
  readonly unreadable: Reject[];
  readonly missing: Reject[];
}

type Cells = Pick<PointColumn, "times" | "values" | "isFull">;

/** Gives a table's usable values as points. Everything else is rejected, counted, or noted in its source's remarks. */
export async function batchReader(
  table: Table,
  { roles, settings, since, skipAttributes }: ReadOptions,
): Promise<BatchReader> {
  const binding = withAxisSince(await bindFile(table, roles, settings), since);
  const { layout, time, axis, localZone, values: positions } = binding;
  const filter = await filterOf(table, settings, layout === "rows");
  const zone = Zone.named(settings.timezone);
  // Rows that are days continue one series, as those of the long layout do.
  const entitiesOf = entityReader(table, binding.id, time && axis ? "long" : layout);
  const readTimes = time && spreadTimeReader(time, axis ? Zone.named("UTC") : zone);
  const readers = positions.map((column) => valueReader(column, table.columns[column], settings));
  const resolveRepeatedHour = localZone ? repeatedHourResolver(Zone.named(localZone)) : undefined;
  let score: Score = { file: table.source.file.name, values: 0, unreadable: 0, slips: 0, examples: [] };

  function readValues(reading: Reading, times: Float64Array | undefined): Cells[] {
    const hasEveryRow = !reading.entities.includes(NONE);
    return readers.map((read, i) => {
      const values = read(reading.batch);
      const isFull = hasEveryRow && areWithin(values, LIMITS.value);
      if (!isFull) screenValues(reading, values, positions[i]);
      if (!times || !axis) return { times: times ?? axis?.[i] ?? 0, values, isFull };
      // The column is one time of day on each row's date.
      const instants = times.map((date) => (Number.isNaN(date) ? date : zone.fromWall(date + axis[i])));
      for (const [row, instant] of instants.entries()) if (instant < (since ?? instant)) values[row] = Number.NaN;
      return { times: instants, values, isFull: false };
    });
  }

  return async (batch, catalog) => {
    const kept = filter?.isByPoint ? undefined : await filter?.keeps(batch);
    const [entities, times] = [entitiesOf(batch, catalog), readTimes?.(batch)];
    const reading: Reading = { table, binding, settings, batch, catalog, entities, unreadable: [], missing: [] };
    const { filtered, skipped } = screenRows(reading, times, kept);
    const lostRows = reading.unreadable.length;
    if (times) resolveRepeatedHour?.(times, (row) => idOf(reading, row) ?? "");
    if (times && !axis && since !== undefined)
      for (let row = 0; row < times.length; row++) if (times[row] < since) entities[row] = NONE;
    const cells = layout === "table" ? [readRecords(reading, readers)] : readValues(reading, times);
    const filteredPoints = filter?.isByPoint ? await filterPoints(reading, cells, filter) : 0;

    const runs = longRunsOf(entities);
    const shared = binding.namesValues ? undefined : catalog.tracksOf(entities, undefined, runs);
    const columns = cells.map(({ times, values, isFull }, i) => {
      const tracks = shared ?? catalog.tracksOf(entities, table.columns[positions[i]].name, runs);
      return { tracks, times, values, isFull: isFull && filteredPoints === 0, runs };
    });
    for (const position of skipAttributes ? [] : binding.attributes) tallyColumn(reading, position);
    describeTracks(table, catalog);

    const { unreadable, missing } = reading;
    score = addScores(score, {
      file: score.file,
      values: (batch.rows - filtered - skipped) * cells.length,
      unreadable: unreadable.length + lostRows * (cells.length - 1),
      slips: unreadable.length,
      examples: unreadable,
    });
    return { batch, columns, rejects: [...unreadable, ...missing], filtered: filtered + filteredPoints, score };
  };
}

function withAxisSince(binding: Binding, since: number | undefined): Binding {
  const { time, axis, values } = binding;
  if (since === undefined || time || !axis) return binding;
  const isKept = (_: number, i: number): boolean => axis[i] >= since;
  return { ...binding, values: values.filter(isKept), axis: axis.filter(isKept) };
}

/** Takes out the rows that cannot be used at all. */
function screenRows(reading: Reading, times?: Float64Array, kept?: boolean[]): { filtered: number; skipped: number } {
  const { table, binding, batch, entities } = reading;
  const counts = { filtered: 0, skipped: 0 };
  const isPlain = times && !kept && batch.faults.size === 0;
  if (isPlain && !entities.includes(NONE) && areWithin(times, Number.POSITIVE_INFINITY)) return counts;
  const header = table.dialect.isGrid && table.dialect.columns;
  const foot = header ? footOf(batch, header) : batch.rows;
  for (let row = 0; row < batch.rows; row++) {
    const hasNoTime = times !== undefined && Number.isNaN(times[row]);
    if (isPlain && !hasNoTime && entities[row] !== NONE) continue;
    const fault = batch.faults.get(row);
    const reason =
      fault ?? (entities[row] === NONE ? "the id is empty" : hasNoTime ? "the time cannot be read" : undefined);
    // Without a time to fail on, a header or a total reads like any other row.
    const isSuspect = header && (reason || (!times && (row >= foot || isHeaderOrBlank(batch, row, header))));
    const isFence = batch.endsFile && row === batch.rows - 1 && batch.record(row).trim() === "```";
    if (isFence || (isSuspect && isFurniture(table.source, batch, row, header, foot))) counts.skipped++;
    else if (kept && !kept[row] && !fault) counts.filtered++;
    else if (reason === undefined) continue;
    else {
      if (hasNoTime) checkOrder(reading, row);
      // As where a log declares its metrics between their points.
      const isBlank = (column: number): boolean => batch.cell(row, column) === "";
      const isVoid = binding.time && !fault && isBlank(binding.time.column) && binding.values.every(isBlank);
      (isVoid ? reading.missing : reading.unreadable).push(reject(reading, row, reason));
    }
    entities[row] = NONE;
  }
  return counts;
}

/** Empties the values that cannot be used. */
function screenValues(reading: Reading, values: Float64Array, column: number): void {
  const [{ entities, binding }, largest] = [reading, LIMITS.value];
  for (let row = 0; row < values.length; row++) {
    if (entities[row] === NONE) values[row] = Number.NaN;
    else if (Math.abs(values[row]) > largest) {
      checkMark(reading, row, column);
      const reason = Number.isFinite(values[row]) ? "the value is too large" : "the value is not a number";
      reading.unreadable.push(reject(reading, row, reason, column));
      values[row] = Number.NaN;
    } else if (Number.isNaN(values[row]) && binding.values.length === 1) {
      // Where a row has several values an empty cell is a gap; where it has one, the row is of no use.
      reading.missing.push(reject(reading, row, "the value is missing"));
    }
  }
}

/** A record is one point, if it has all of its values. Those travel as its attributes. */
function readRecords(reading: Reading, readers: readonly ((batch: Batch) => Float64Array)[]): Cells {
  const { table, binding, batch, entities } = reading;
  for (const [i, column] of binding.values.entries()) {
    const { name, kind } = table.columns[column];
    const numbers = kind === "number" ? readers[i](batch) : undefined;
    for (let row = 0; row < batch.rows; row++) {
      if (entities[row] === NONE) continue;
      if (numbers ? Number.isNaN(numbers[row]) : batch.cell(row, column) === "") {
        reading.missing.push(reject(reading, row, `${quoted(name)} is missing`));
      } else if (numbers && Math.abs(numbers[row]) > LIMITS.value) {
        checkMark(reading, row, column);
        reading.unreadable.push(reject(reading, row, `${quoted(name)} is not a number`));
      } else continue;
      entities[row] = NONE;
    }
  }
  const values = Float64Array.from(entities, (entity) => (entity === NONE ? Number.NaN : 0));
  return { times: 0, values, isFull: false };
}

/** Empties the points that `--where` leaves out, and counts them. A row that keeps none makes no series. */
async function filterPoints({ batch, entities }: Reading, columns: readonly Cells[], filter: Filter): Promise<number> {
  let filtered = 0;
  for (const { times, values } of columns) {
    const passes = await filter.keeps(batch, { times: timesOf({ times, values }), values });
    filtered += values.filter((value, row) => !passes[row] && !Number.isNaN(value)).length;
    values.set(values.map((value, row) => (passes[row] ? value : Number.NaN)));
  }
  for (const row of entities.keys()) if (columns.every(({ values }) => Number.isNaN(values[row]))) entities[row] = NONE;
  return filtered;
}

/** Adds one column's cells to the attributes of each row's entity. */
function tallyColumn({ table, batch, entities, catalog }: Reading, position: number): void {
  const { name, kind, doubt, numberStyle } = table.columns[position];
  const tallies = catalog.talliesOf(name);
  if (kind === "text" || kind === "time" || doubt) {
    const { codes, dictionary } = batch.texts(position);
    for (let row = 0; row < codes.length; row++) {
      const entity = entities[row];
      const text = dictionary[codes[row]];
      if (entity !== NONE && tallies[entity] !== text) tallies[entity] = mergeTally(tallies[entity], text);
    }
    return;
  }
  const values = numberReader(position, numberStyle)(batch);
  for (let row = 0; row < batch.rows; row++) {
    if (entities[row] === NONE || Number.isNaN(values[row])) continue;
    // Past 2^53 a double no longer holds every digit of what may be a serial number.
    const cell = Math.abs(values[row]) <= Number.MAX_SAFE_INTEGER ? values[row] : batch.cell(row, position);
    tallies[entities[row]] = mergeTally(tallies[entities[row]], cell);
  }
}

function idOf({ catalog, entities }: Reading, row: number): string | undefined {
  return catalog.entities[entities[row]]?.id || undefined;
}

/** In a wide row the cell at fault is given alone, since the row's start would not show it. */
function reject(reading: Reading, row: number, reason: string, column?: number): Reject {
  const { table, binding, batch } = reading;
  const isWide = column !== undefined && binding.values.length > 1;
  const text = shortened(isWide ? `${table.columns[column].name}: ${batch.cell(row, column)}` : batch.record(row), 300);
  return { file: table.source.file.name, line: batch.line(row), seriesId: idOf(reading, row), reason, text, points: 1 };
}

/** A date that only another order reads means that others like it were misread, so it cannot just be set aside. */
function checkOrder({ table, binding: { time }, settings, batch }: Reading, row: number): void {
  if (settings.timeFormat !== undefined || time?.style.kind !== "written") return;
  const text = batch.cell(row, time.column);
  const { orders } = readingsOf(text);
  if (!time.style.order || orders.length === 0 || orders.includes(time.style.order)) return;
  throw new InputError(
    `${table.source.file.name}, line ${batch.line(row)}: ${quoted(text)} has its day and month in another order than the rows above. Write them all alike, or give --time-format ${time.style.order} to set such rows aside.`,
  );
}

/** The first comma in a column whose first rows had no mark at all. */
function checkMark({ table, batch }: Reading, row: number, column: number): void {
  const { name, numberStyle } = table.columns[column];
  const text = batch.cell(row, column);
  if (numberStyle.mark || !text.includes(",") || !isNumberLike(text)) return;
  throw new InputError(markDoubt(table.source.file.name, name, { text, line: batch.line(row) }));
}
