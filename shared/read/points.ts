import { LIMITS } from "../job/limits.ts";
import type { Settings } from "../job/settings/index.ts";
import { quoted, shortened } from "../job/wording.ts";
import { Zone } from "../job/zone.ts";
import { tallyNumber, tallyText } from "./attributes.ts";
import type { Batch } from "./batch.ts";
import { type Binding, bindRoles } from "./binding.ts";
import { type Catalog, seriesId } from "./catalog.ts";
import { rowFilter } from "./computed.ts";
import { entityReader, NONE } from "./entities.ts";
import type { Part } from "./formats/format.ts";
import { readNumbers } from "./numbers.ts";
import type { Reject } from "./rejects.ts";
import type { Roles } from "./roles.ts";
import { isEmpty, type Table } from "./table.ts";
import { timeReader } from "./times.ts";

/** One value column of a batch, row by row. A row holds a point unless its value is NaN. */
export interface PointColumn {
  /** Numbers in the catalog. */
  readonly tracks: Int32Array;
  readonly times: Float64Array;
  readonly values: Float64Array;
}

export interface PointBatch {
  /** The rows that the points came from. */
  readonly batch: Batch;
  readonly columns: readonly PointColumn[];
  readonly rejects: readonly Reject[];
  /** Rows that `--where` left out. */
  readonly filtered: number;
}

export interface ReadOptions {
  readonly roles: Roles;
  readonly settings: Settings;
  readonly part?: Part;
  /** Asked before each batch, so that the caller can start a new catalog and keep its memory bounded. */
  readonly catalog: () => Catalog;
}

/** A table's usable values as points; everything else is rejected or counted. */
export async function* readPoints(
  table: Table,
  { roles, settings, part, catalog }: ReadOptions,
): AsyncIterable<PointBatch> {
  if (isEmpty(table)) return;
  const binding = bindRoles(table, roles, settings);
  const filter = await rowFilter(table.columns, table.source.file.name, settings);
  let reader: PointReader | undefined;
  for await (const batch of table.batches(part)) {
    if (reader?.catalog !== catalog()) reader = new PointReader(table, binding, roles, settings, catalog());
    yield reader.read(batch, await filter?.(batch));
  }
}

class PointReader {
  readonly catalog: Catalog;
  readonly #table: Table;
  readonly #binding: Binding;
  readonly #entitiesOf: (batch: Batch) => Int32Array;
  readonly #timesOf: ((batch: Batch) => Float64Array) | undefined;

  constructor(table: Table, binding: Binding, roles: Roles, settings: Settings, catalog: Catalog) {
    this.catalog = catalog;
    this.#table = table;
    this.#binding = binding;
    this.#entitiesOf = entityReader(binding.id, roles.layout, table.source.file.name, catalog);
    const { time } = binding;
    this.#timesOf = "column" in time ? timeReader(time.column, time.style, Zone.named(settings.timezone)) : undefined;
  }

  read(batch: Batch, kept: readonly boolean[] | undefined): PointBatch {
    const { time, values: valueColumns, namesValues } = this.#binding;
    const entities = this.#entitiesOf(batch);
    const times = this.#timesOf?.(batch);
    const rejects: Reject[] = [];
    const reject = (row: number, reason: string): void => {
      const id = entities[row] === NONE ? undefined : seriesId(this.catalog.entities[entities[row]].parts) || undefined;
      const text = shortened(batch.record(row), 300);
      rejects.push({
        file: this.#table.source.file.name,
        line: batch.line(row),
        seriesId: id,
        reason,
        text,
        points: 1,
      });
    };

    let filtered = 0;
    const hasFaults = batch.faults.size > 0;
    for (let row = 0; row < batch.rows; row++) {
      const fault = hasFaults ? batch.faults.get(row) : undefined;
      if (fault) reject(row, fault);
      else if (kept && !kept[row]) filtered++;
      else if (entities[row] === NONE) reject(row, "the id is empty");
      else if (times && Number.isNaN(times[row])) reject(row, "the time cannot be read");
      else continue;
      entities[row] = NONE;
    }

    if (this.#binding.isTable)
      return { batch, columns: [this.#readRecords(batch, entities, reject)], rejects, filtered };

    // Where a row has several values an empty cell is a gap; where it has one, the row is of no use.
    const isLone = valueColumns.length === 1;
    const shared = namesValues ? undefined : this.catalog.tracksOf(entities, undefined);
    const columns = valueColumns.map((column, i): PointColumn => {
      const values = readNumbers(batch, column);
      for (let row = 0; row < values.length; row++) {
        const size = Math.abs(values[row]);
        if (entities[row] !== NONE) {
          if (size <= LIMITS.value) continue;
          if (size === Number.POSITIVE_INFINITY) reject(row, "the value is not a number");
          else if (size > LIMITS.value) reject(row, "the value is too large");
          else if (isLone) reject(row, "the value is missing");
        }
        values[row] = Number.NaN;
      }
      return {
        tracks: shared ?? this.catalog.tracksOf(entities, this.#table.columns[column].name),
        times: times ?? new Float64Array(batch.rows).fill("axis" in time ? time.axis[i] : 0),
        values,
      };
    });
    for (const column of this.#binding.attributes) this.#tally(batch, column, entities);
    return { batch, columns, rejects, filtered };
  }

  #readRecords(batch: Batch, entities: Int32Array, reject: (row: number, reason: string) => void): PointColumn {
    for (const column of this.#binding.values) {
      const { name, kind } = this.#table.columns[column];
      const numbers = kind === "number" ? readNumbers(batch, column) : undefined;
      for (let row = 0; row < batch.rows; row++) {
        if (entities[row] === NONE) continue;
        if (numbers ? Number.isNaN(numbers[row]) : batch.cell(row, column) === "")
          reject(row, `${quoted(name)} is missing`);
        else if (numbers && Math.abs(numbers[row]) > LIMITS.value) reject(row, `${quoted(name)} is not a number`);
        else continue;
        entities[row] = NONE;
      }
    }
    for (const column of this.#binding.attributes) this.#tally(batch, column, entities);
    const values = Float64Array.from(entities, (entity) => (entity === NONE ? Number.NaN : 0));
    return { tracks: this.catalog.tracksOf(entities, undefined), times: new Float64Array(batch.rows), values };
  }

  #tally(batch: Batch, column: number, entities: Int32Array): void {
    const { name, kind } = this.#table.columns[column];
    const tallyOf = this.catalog.tallier(name);
    if (kind === "text" || kind === "time") {
      const { codes, dictionary } = batch.texts(column);
      for (let row = 0; row < batch.rows; row++) {
        if (entities[row] !== NONE) tallyText(tallyOf(entities[row]), dictionary[codes[row]]);
      }
      return;
    }
    const values = readNumbers(batch, column);
    for (let row = 0; row < batch.rows; row++) {
      if (entities[row] === NONE || Number.isNaN(values[row])) continue;
      // Past 2^53 a double no longer holds every digit of what may be a serial number.
      if (Math.abs(values[row]) <= Number.MAX_SAFE_INTEGER) tallyNumber(tallyOf(entities[row]), values[row]);
      else tallyText(tallyOf(entities[row]), batch.cell(row, column));
    }
  }
}
