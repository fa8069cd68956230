import { InputError } from "../../core/errors.ts";
import { LIMITS } from "../../core/limits.ts";
import type { Settings } from "../../core/settings/index.ts";
import { quoted, shortened } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import { areWithin, longRunsOf } from "../../math/vectors.ts";
import type { Batch } from "../cells/batch.ts";
import { readingsOf } from "../cells/evidence.ts";
import { isNumberLike } from "../cells/numbers.ts";
import { RepeatedHour } from "../cells/repeated-hour.ts";
import { spreadTimeReader, type TimeReader } from "../cells/times.ts";
import { valueReader } from "../cells/values.ts";
import type { Binding } from "../roles/binding.ts";
import { bindFile } from "../roles/index.ts";
import type { Roles } from "../roles/roles.ts";
import { filterOf } from "../table/computed.ts";
import { markDoubt } from "../table/conventions.ts";
import { describeTracks } from "../table/join.ts";
import { footOf, isFurniture, isHeaderOrBlank } from "../table/non-data-rows.ts";
import type { Table } from "../table/table.ts";
import { Catalog, seriesId } from "./catalog.ts";
import { entityReader, NONE } from "./entities.ts";
import { FamiliarRows } from "./familiar-rows.ts";
import type { Reject } from "./rejects.ts";
import { isTalliedAsText, tallyColumn } from "./tallies.ts";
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

/** Gives a table's usable values as points. Everything else is rejected, counted, or noted in its source's remarks. */
export async function batchReader(
  table: Table,
  { roles, settings, since, skipAttributes }: ReadOptions,
): Promise<BatchReader> {
  const bound = await bindFile(table, roles, settings);
  const filter = await filterOf(table, settings, bound.layout === "rows");
  const binding = skipAttributes ? { ...bound, attributes: [] } : bound;
  const newReader = (): PointReader => new PointReader(table, withAxisSince(binding, since), settings, since);
  const reader = newReader();
  if (!filter?.isByPoint) return async (batch, catalog) => reader.read(batch, await filter?.keeps(batch), catalog);
  return async (batch, catalog) => {
    // The points are first read on trial, so that a series which keeps none of them never enters the catalog.
    const kept: boolean[][] = [];
    let filtered = 0;
    for (const column of newReader().read(batch, undefined, new Catalog()).columns) {
      const passes = await filter.keeps(batch, { times: timesOf(column), values: column.values });
      kept.push(passes.map((pass, row) => pass && !Number.isNaN(column.values[row])));
      filtered += column.values.filter((value, row) => !passes[row] && !Number.isNaN(value)).length;
    }
    const rows = indices(batch.rows).map((row) => kept.some((column) => column[row]));
    const points = reader.read(batch, rows, catalog);
    const columns = points.columns.map(({ values, ...column }, i) => ({
      ...column,
      values: values.map((value, row) => (kept[i][row] ? value : Number.NaN)),
      isFull: false,
    }));
    return { ...points, columns, filtered };
  };
}

function withAxisSince(binding: Binding, since: number | undefined): Binding {
  const { time, axis, values } = binding;
  if (since === undefined || time || !axis) return binding;
  const isKept = (_: number, i: number): boolean => axis[i] >= since;
  return { ...binding, values: values.filter(isKept), axis: axis.filter(isKept) };
}

/** A batch while it is read. A row that is of no further use loses its entity. */
interface Reading {
  readonly batch: Batch;
  readonly catalog: Catalog;
  readonly entities: Int32Array;
  /** What could not be read, and what is merely missing. */
  readonly unreadable: Reject[];
  readonly missing: Reject[];
}

const hasEveryRow = (entities: Int32Array, runs: readonly number[] | undefined): boolean =>
  !(runs?.some((row) => entities[row] === NONE) ?? entities.includes(NONE));

class PointReader {
  #score: Score;
  readonly #table: Table;
  readonly #binding: Binding;
  readonly #settings: Settings;
  readonly #since: number | undefined;
  readonly #entitiesOf: ReturnType<typeof entityReader>;
  readonly #timesOf: TimeReader | undefined;
  readonly #valuesOf: readonly ((batch: Batch) => Float64Array)[];
  readonly #repeatedHour: RepeatedHour | undefined;
  readonly #familiar = new FamiliarRows();

  constructor(table: Table, binding: Binding, settings: Settings, since?: number) {
    const zone = Zone.named(settings.timezone);
    this.#score = { file: table.source.file.name, values: 0, unreadable: 0, slips: 0, examples: [] };
    this.#table = table;
    this.#binding = binding;
    this.#settings = settings;
    this.#since = since;
    // Rows that are days continue one series, as those of the long layout do.
    const { id, layout, time, axis, localZone } = binding;
    this.#entitiesOf = entityReader(table, id, time && axis ? "long" : layout);
    this.#timesOf = time && spreadTimeReader(time, axis ? Zone.named("UTC") : zone);
    this.#valuesOf = binding.values.map((column) => valueReader(column, table.columns[column], settings));
    this.#repeatedHour = localZone ? new RepeatedHour(Zone.named(localZone)) : undefined;
  }

  read(batch: Batch, kept: readonly boolean[] | undefined, catalog: Catalog): PointBatch {
    const { id, values, attributes, layout, axis } = this.#binding;
    const isTable = layout === "table";
    const isLabel = (position: number): boolean => isTalliedAsText(this.#table.columns[position]);
    const kinds = id.length > 0 ? batch.kindsOfRows?.([...id, ...attributes.filter(isLabel)]) : undefined;
    const recalled = kinds && this.#familiar.recall(kinds, catalog);
    const entities = recalled ?? this.#entitiesOf(batch, catalog);
    const reading: Reading = { batch, catalog, entities, unreadable: [], missing: [] };
    const times = this.#timesOf?.(batch);
    const isPlain = times !== undefined && !kept && batch.faults.size === 0;
    const isSound =
      isPlain && hasEveryRow(entities, longRunsOf(entities)) && areWithin(times, Number.POSITIVE_INFINITY);
    const { filtered, skipped } = isSound ? { filtered: 0, skipped: 0 } : this.#screenRows(reading, times, kept);
    const lostRows = reading.unreadable.length;
    if (times) this.#repeatedHour?.resolve(times, (row) => this.#idOf(reading, row) ?? "");
    if (times && !axis && this.#since !== undefined) dropEarlier(entities, times, this.#since);
    const columns = isTable ? [this.#readRecords(reading)] : this.#readValues(reading, times);
    for (const position of recalled ? attributes.filter((each) => !isLabel(each)) : attributes)
      tallyColumn(batch, position, this.#table.columns[position], entities, catalog);
    if (kinds && !recalled) this.#familiar.learn(kinds, entities, catalog);
    describeTracks(this.#table, catalog);

    const { unreadable, missing } = reading;
    const valuesPerRow = isTable ? 1 : values.length;
    this.#score = addScores(this.#score, {
      file: this.#score.file,
      values: (batch.rows - filtered - skipped) * valuesPerRow,
      unreadable: unreadable.length + lostRows * (valuesPerRow - 1),
      slips: unreadable.length,
      examples: unreadable,
    });
    return { batch, columns, rejects: [...unreadable, ...missing], filtered, score: this.#score };
  }

  /** Takes out the rows that cannot be used at all. */
  #screenRows(
    reading: Reading,
    times: Float64Array | undefined,
    kept: readonly boolean[] | undefined,
  ): { filtered: number; skipped: number } {
    const { batch, entities } = reading;
    const { source, dialect } = this.#table;
    const header = dialect.isGrid && dialect.columns;
    const foot = header ? footOf(batch, header) : batch.rows;
    let [filtered, skipped] = [0, 0];
    const isPlain = times && !kept && batch.faults.size === 0;
    const next = (row: number): number => (isPlain ? nextUnusable(entities, times, row) : row);
    for (let row = next(0); row < batch.rows; row = next(row + 1)) {
      const hasNoTime = times !== undefined && Number.isNaN(times[row]);
      const reason =
        batch.faults.get(row) ??
        (entities[row] === NONE ? "the id is empty" : hasNoTime ? "the time cannot be read" : undefined);
      // Without a time to fail on, a header or a total reads like any other row.
      const isSuspect = header && (reason || (!times && (row >= foot || isHeaderOrBlank(batch, row, header))));
      const isFence = batch.endsFile && row === batch.rows - 1 && batch.record(row).trim() === "```";
      if (isFence || (isSuspect && isFurniture(source, batch, row, header, foot))) skipped++;
      else if (kept && !kept[row] && !batch.faults.has(row)) filtered++;
      else if (reason === undefined) continue;
      else {
        if (hasNoTime) this.#checkOrder(batch, row);
        const { time, values } = this.#binding;
        // As where a log declares its metrics between their points.
        const isVoid =
          time && !batch.faults.has(row) && [time.column, ...values].every((column) => batch.cell(row, column) === "");
        (isVoid ? reading.missing : reading.unreadable).push(this.#reject(reading, row, reason));
      }
      entities[row] = NONE;
    }
    return { filtered, skipped };
  }

  #readValues(reading: Reading, times: Float64Array | undefined): PointColumn[] {
    const { batch, catalog, entities } = reading;
    const { values: positions, namesValues, axis } = this.#binding;
    const runs = longRunsOf(entities);
    const isWhole = hasEveryRow(entities, runs);
    // Where a row has several values an empty cell is a gap; where it has one, the row is of no use.
    const isLone = positions.length === 1;
    const shared = namesValues ? undefined : catalog.tracksOf(entities, undefined, runs);
    return positions.map((column, i) => {
      const values = this.#valuesOf[i](batch);
      const first = isWhole && areWithin(values, LIMITS.value) ? values.length : nextOdd(entities, values, 0);
      for (let row = first; row < values.length; row = nextOdd(entities, values, row + 1)) {
        if (entities[row] !== NONE && !Number.isNaN(values[row])) {
          this.#checkMark(batch, row, column);
          const reason = Number.isFinite(values[row]) ? "the value is too large" : "the value is not a number";
          reading.unreadable.push(this.#reject(reading, row, reason, column));
        } else if (entities[row] !== NONE && isLone)
          reading.missing.push(this.#reject(reading, row, "the value is missing"));
        values[row] = Number.NaN;
      }
      return {
        tracks: shared ?? catalog.tracksOf(entities, this.#table.columns[column].name, runs),
        times: times && axis ? this.#atClock(times, axis[i], values) : (times ?? axis?.[i] ?? 0),
        values,
        isFull: first === values.length && !(times && axis),
        runs,
      };
    });
  }

  /** The instants of one time of day on each row's date. It empties the `values` that are too early. */
  #atClock(dates: Float64Array, clock: number, values: Float64Array): Float64Array {
    const zone = Zone.named(this.#settings.timezone);
    const times = dates.map((date) => (Number.isNaN(date) ? date : zone.fromWall(date + clock)));
    for (const [row, time] of times.entries()) if (time < (this.#since ?? time)) values[row] = Number.NaN;
    return times;
  }

  #readRecords(reading: Reading): PointColumn {
    const { batch, catalog, entities } = reading;
    for (const [i, column] of this.#binding.values.entries()) {
      const { name, kind } = this.#table.columns[column];
      const numbers = kind === "number" ? this.#valuesOf[i](batch) : undefined;
      for (let row = 0; row < batch.rows; row++) {
        if (entities[row] === NONE) continue;
        if (numbers ? Number.isNaN(numbers[row]) : batch.cell(row, column) === "") {
          reading.missing.push(this.#reject(reading, row, `${quoted(name)} is missing`));
        } else if (numbers && Math.abs(numbers[row]) > LIMITS.value) {
          this.#checkMark(batch, row, column);
          reading.unreadable.push(this.#reject(reading, row, `${quoted(name)} is not a number`));
        } else continue;
        entities[row] = NONE;
      }
    }
    const values = Float64Array.from(entities, (entity) => (entity === NONE ? Number.NaN : 0));
    return { tracks: catalog.tracksOf(entities, undefined), times: 0, values, isFull: false };
  }

  #idOf({ catalog, entities }: Reading, row: number): string | undefined {
    return entities[row] === NONE ? undefined : seriesId(catalog.entities[entities[row]].parts) || undefined;
  }

  /** In a wide row the cell at fault is given alone, since the row's start would not show it. */
  #reject(reading: Reading, row: number, reason: string, column?: number): Reject {
    const { batch } = reading;
    const isWide = column !== undefined && this.#binding.values.length > 1;
    const text = isWide ? `${this.#table.columns[column].name}: ${batch.cell(row, column)}` : batch.record(row);
    return {
      file: this.#score.file,
      line: batch.line(row),
      seriesId: this.#idOf(reading, row),
      reason,
      text: shortened(text, 300),
      points: 1,
    };
  }

  /** A date that only another order reads means that others like it were misread, so it cannot just be set aside. */
  #checkOrder(batch: Batch, row: number): void {
    const { time } = this.#binding;
    if (time?.style.kind !== "written" || this.#settings.timeFormat !== undefined) return;
    const text = batch.cell(row, time.column);
    const { orders } = readingsOf(text);
    if (!time.style.order || orders.length === 0 || orders.includes(time.style.order)) return;
    throw new InputError(
      `${this.#score.file}, line ${batch.line(row)}: ${quoted(text)} has its day and month in another order than the rows above. Write them all alike, or give --time-format ${time.style.order} to set such rows aside.`,
    );
  }

  /** The first comma in a column whose first rows had no mark at all. */
  #checkMark(batch: Batch, row: number, column: number): void {
    const { name, numberStyle } = this.#table.columns[column];
    const text = batch.cell(row, column);
    if (numberStyle.mark || !text.includes(",") || !isNumberLike(text)) return;
    throw new InputError(markDoubt(this.#score.file, name, { text, line: batch.line(row) }));
  }
}

function dropEarlier(entities: Int32Array, times: Float64Array, since: number): void {
  for (let row = 0; row < times.length; row++) if (times[row] < since) entities[row] = NONE;
}

// Even in a batch with faults most rows are sound. On their own, these two loops compile to a few instructions.

function nextUnusable(entities: Int32Array, times: Float64Array, from: number): number {
  let row = from;
  while (row < entities.length && entities[row] >= 0 && !Number.isNaN(times[row])) row++;
  return row;
}

function nextOdd(entities: Int32Array, values: Float64Array, from: number): number {
  const largest = LIMITS.value;
  let row = from;
  while (row < entities.length && entities[row] >= 0 && Math.abs(values[row]) <= largest) row++;
  return row;
}
