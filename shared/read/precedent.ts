// A small file costs several times more to set up than to read. So a plain CSV file that is like the one before it is
// read with that one's columns and readers, which at least halves a run on 20,000 files. Any that holds a surprise is
// set up for itself.

import { isUtf8 } from "node:buffer";
import { Zone } from "../core/zone.ts";
import { indices } from "../math/statistics.ts";
import type { Batch } from "./cells/batch.ts";
import { spreadTimeReader } from "./cells/times.ts";
import type { Catalog } from "./points/catalog.ts";
import { type BatchReader, batchReader, type PointBatch, type ReadOptions } from "./points/points.ts";
import type { Binding } from "./roles/binding.ts";
import { bindFile } from "./roles/index.ts";
import { FILE_COLUMN, withAddedColumns } from "./table/added.ts";
import { folderFields } from "./table/names.ts";
import { type Table, withFolderColumns } from "./table/table.ts";
import type { Source } from "./text/source.ts";

/** In 1973. An earlier time since 1970 is more likely written in a coarser unit. */
const EARLIEST_COUNTED = 1e11;

type BatchTest = (batch: Batch) => boolean;

const keysOf = ({ file }: Source): string => [...folderFields(file.name).keys()].join("/");

/** The last file that was set up for itself, if others can follow it. */
export class Precedent {
  #leader?: { table: Table; options: ReadOptions; isPlain: BatchTest; read: BatchReader };

  async remember(table: Table, { roles, settings, ...others }: ReadOptions): Promise<void> {
    const { source, dialect, columns } = table;
    const isPlain =
      source.isShort &&
      dialect.delimiter === "," &&
      dialect.headerLine !== undefined &&
      roles.time !== undefined &&
      columns.every(({ numberStyle, doubt, origin }) => numberStyle.mark !== "," && !doubt && origin !== "blank") &&
      !(settings.derive || settings.join || settings.timeFormat);
    // Without id columns, a series is named after its file.
    const isByFile = roles.layout !== "columns" && roles.id.length === 0;
    if (!isPlain || (isByFile && withAddedColumns(table, { id: [FILE_COLUMN] }) === table)) return;
    const options = { ...others, settings, roles: isByFile ? { ...roles, id: [FILE_COLUMN] } : roles };
    const leader = withAddedColumns(table, options.roles);
    const binding = await bindFile(leader, options.roles, settings);
    const test = source.remarks.list().length === 0 && plainnessTest(leader, binding, settings.timezone);
    if (test) this.#leader = { table, options, isPlain: test, read: await batchReader(leader, options) };
  }

  /** Yields the points of a short file with the leader's header and only plain cells, and returns whether it was one. */
  async *read(source: Source, catalog: Catalog): AsyncGenerator<PointBatch, boolean> {
    if (!this.#leader || !source.isShort) return false;
    const { table, options, isPlain, read } = this.#leader;
    const { format, dialect, columns } = table;
    const [{ head, file }, { start = 0 } = {}] = [source, dialect.body];
    const hasHeader = head.length > start && head.compare(table.source.head, 0, start, 0, start) === 0;
    if (!hasHeader || keysOf(source) !== keysOf(table.source) || !isUtf8(head)) return false;
    const batches = (): AsyncIterable<Batch> => format.batches(source, dialect);
    const own = withFolderColumns({ ...table, source, batches, columns: columns.slice(0, dialect.columns.length) });
    for await (const batch of withAddedColumns(own, options.roles).batches()) {
      if (!batch.endsFile || !isPlain(batch)) break;
      const points = await read(batch, catalog);
      yield { ...points, rejects: points.rejects.map((reject) => ({ ...reject, file: file.name })) };
      return true;
    }
    return false;
  }
}

/** Tests that every row can be read, and as in a file of its own. Only ISO 8601 and times since 1970 can show that. */
function plainnessTest({ columns, dialect }: Table, binding: Binding, timezone: string): BatchTest | undefined {
  const { id, time, values } = binding;
  if (!time || time.parts.length > 0 || binding.localZone) return undefined;
  const countedTimes = time.style.kind === "epoch" && spreadTimeReader(time, Zone.named("UTC"));
  const isPlain = (batch: Batch, column: number): boolean => {
    if (column === time.column) {
      return countedTimes
        ? countedTimes(batch).every((instant) => instant >= EARLIEST_COUNTED)
        : batch.instants?.(column, timezone === "UTC")?.open === 0;
    }
    if (id.includes(column)) {
      const { codes, dictionary } = batch.texts(column);
      return !codes.includes(dictionary.indexOf(""));
    }
    const [{ kind }, numbers] = [columns[column], batch.numbers(column)];
    if (kind === "empty") return numbers.every(Number.isNaN);
    const wantsNumbers = kind === "number" || values.includes(column);
    return wantsNumbers ? !numbers.includes(Number.POSITIVE_INFINITY) : !numbers.some(Number.isFinite);
  };
  const own = indices(dialect.columns.length);
  return own.includes(time.column)
    ? (batch) => batch.faults.size === 0 && own.every((column) => isPlain(batch, column))
    : undefined;
}
