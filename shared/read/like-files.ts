// A small file costs several times more to set up than to read. So plain CSV files that are like the one before them are
// joined, and read as one batch. Any that holds a surprise is handed back, to be read alone.

import { isUtf8 } from "node:buffer";
import { dirname } from "node:path";
import { InputError } from "../core/errors.ts";
import { Zone } from "../core/zone.ts";
import { firstAtLeast, indices } from "../math/statistics.ts";
import type { Batch } from "./cells/batch.ts";
import { spreadTimeReader, type TimeColumns } from "./cells/times.ts";
import { type Part, wholeText } from "./formats/format.ts";
import { type PointBatch, type ReadOptions, readPoints } from "./points/points.ts";
import type { Reject } from "./points/rejects.ts";
import { type Binding, bindRoles, isInLocalTime } from "./roles/binding.ts";
import { FILE_COLUMN, withFileColumn } from "./table/file-column.ts";
import { fileStem, folderFields } from "./table/names.ts";
import { isUniform, type Precedent } from "./table/precedent.ts";
import { isEmpty, type Table } from "./table/table.ts";
import { WidenedBatch } from "./table/widened.ts";
import type { Source } from "./text/source.ts";
import { type TextBatch, tokenize } from "./text/tokenizer.ts";

/** Few enough to make one batch, unless rows are tiny. */
const JOINED_BYTES = 1 << 18;
const LINE_END = Buffer.from("\n");

type Options = Omit<ReadOptions, "part">;

/** Gathers the files that follow a leader, which was read alone. */
export class LikeFiles {
  readonly #leader: Table;
  readonly #binding: Binding & { readonly time: TimeColumns };
  readonly #precedent: Precedent;
  readonly #options: Options;
  /** Where the rows start, in every one of the files. */
  readonly #body: Part;
  readonly #hasFields: boolean;
  #sources: Source[] = [];
  #bytes = 0;

  /** Undefined unless the leader is plain, and has a column of times by which every row can be checked. */
  static after(table: Table, precedent: Precedent, options: Options): LikeFiles | undefined {
    const { roles, settings } = options;
    const isPlain =
      table.dialect.delimiter === "," &&
      table.dialect === precedent.dialect &&
      !isEmpty(table) &&
      table.source.remarks.list().length === 0 &&
      table.columns.every(({ numberStyle, doubt }) => numberStyle.mark !== "," && !doubt) &&
      [settings.where, settings.derive, settings.join, settings.timeFormat].every((given) => given === undefined);
    if (!isPlain || (roles.layout !== "long" && roles.layout !== "columns")) return undefined;
    // Without id columns, a series is named after its file.
    const id = roles.layout === "long" && roles.id.length === 0 ? [FILE_COLUMN] : roles.id;
    const leader = withFileColumn(table, id);
    if (id !== roles.id && leader === table) return undefined;
    const own = { ...options, roles: { ...roles, id } };
    const { time, ...binding } = bindRoles(leader, own.roles, settings);
    if (!("column" in time) || time.parts.length > 0 || time.column >= table.dialect.columns.length) return undefined;
    const isKnownStyle = time.style.kind === "epoch" || (time.style.kind === "written" && time.style.states !== "date");
    if (!isKnownStyle || isInLocalTime({ ...binding, time }, settings)) return undefined;
    return new LikeFiles(leader, { ...binding, time }, precedent, own);
  }

  private constructor(leader: Table, binding: Binding & { time: TimeColumns }, precedent: Precedent, options: Options) {
    this.#leader = leader;
    this.#binding = binding;
    this.#precedent = precedent.frozen();
    this.#options = options;
    this.#body = leader.dialect.body ?? wholeText(leader.source);
    this.#hasFields = folderFields(leader.source.file.name).size > 0;
  }

  get isFull(): boolean {
    return this.#bytes >= JOINED_BYTES;
  }

  /** Whether the file has the leader's header and folder columns, and so was taken. */
  add(source: Source): boolean {
    const { name } = source.file;
    const hasSameFields = this.#hasFields
      ? dirname(name) === dirname(this.#leader.source.file.name)
      : !name.includes("=");
    if (!hasSameFields || !this.#precedent.isFollowedBy(source) || !isUtf8(source.head)) return false;
    this.#sources.push(source);
    this.#bytes += source.head.length;
    return true;
  }

  /** Yields the points of the files taken so far, and returns those that have to be read alone. */
  async *read(): AsyncGenerator<PointBatch, Source[]> {
    const all = this.#sources;
    [this.#sources, this.#bytes] = [[], 0];
    let plain = all;
    while (plain.length > 0) {
      const odd = yield* this.#readUnlessOdd(plain);
      if (odd.length === 0) break;
      plain = plain.filter((source) => !odd.includes(source));
    }
    return plain === all ? [] : all.filter((source) => !plain.includes(source));
  }

  /** Yields the files' points if all are plain, and otherwise only returns those that are not. */
  async *#readUnlessOdd(sources: readonly Source[]): AsyncGenerator<PointBatch, readonly Source[]> {
    const { source, dialect } = this.#leader;
    const bodies = sources.map(({ head }) => head.subarray(this.#body.start));
    const shape = { name: source.file.name, decode: source.decode, delimiter: ",", columns: dialect.columns.length };
    try {
      for await (const batch of tokenize(endToEnd(bodies), { ...shape, firstLine: 1, endsFile: true })) {
        const starts = firstRowsOf(bodies, batch);
        if (!starts) return sources;
        const isPlain = this.#judge(batch);
        const odd = sources.filter((_, i) => !isPlain(starts[i], starts[i + 1]));
        if (odd.length === 0) yield* this.#points(sources, batch, starts);
        return odd;
      }
    } catch (error) {
      // Such as a quote that is never closed. Read alone, the file at fault is named.
      if (!(error instanceof InputError)) throw error;
    }
    return sources;
  }

  /** Gives a test of some rows: that they are read as in a file of their own, and that none is unreadable. */
  #judge(batch: Batch): (from: number, to: number) => boolean {
    const [{ columns, dialect }, { id, time }, { settings }] = [this.#leader, this.#binding, this.#options];
    const faults = [...batch.faults.keys()];
    const tests = indices(dialect.columns.length).map((column): ((from: number, to: number) => boolean) => {
      if (id.includes(column)) {
        const { codes, dictionary } = batch.texts(column);
        const empty = dictionary.indexOf("");
        return (from, to) => empty < 0 || !codes.subarray(from, to).includes(empty);
      }
      const { kind } = columns[column];
      const times = column === time.column ? this.#timesOf(batch) : undefined;
      const numbers = kind === "time" ? undefined : batch.numbers(column);
      return (from, to) =>
        this.#precedent.hasEnds(column, [batch.cell(from, column), batch.cell(to - 1, column)], settings) &&
        !times?.subarray(from, to).includes(Number.NaN) &&
        (!numbers || isUniform(numbers.subarray(from, to), kind));
    });
    return (from, to) => !faults.some((row) => row >= from && row < to) && tests.every((test) => test(from, to));
  }

  /** NaN for all but a count since 1970, or ISO 8601 that needs no time zone. */
  #timesOf(batch: Batch): Float64Array | undefined {
    const [{ time }, { timezone }] = [this.#binding, this.#options.settings];
    if (time.style.kind === "epoch") return spreadTimeReader(time, Zone.named(timezone))(batch);
    return batch.instants?.(time.column, timezone === "UTC")?.times;
  }

  async *#points(sources: readonly Source[], batch: Batch, starts: readonly number[]): AsyncIterable<PointBatch> {
    const { columns, dialect, source } = this.#leader;
    const fields = folderFields(source.file.name);
    const added = columns.slice(dialect.columns.length).map(({ name }) => {
      const codes = new Int32Array(batch.rows);
      if (fields.has(name)) return { codes, dictionary: [fields.get(name) ?? ""] };
      for (let i = 0; i < sources.length; i++) codes.fill(i, starts[i], starts[i + 1]);
      return { codes, dictionary: sources.map(({ file }) => fileStem(file.name)) };
    });
    const joined = new WidenedBatch(batch, dialect.columns.length, added);
    const firstLines = sources.map((_, i) => batch.line(starts[i]));
    const placed = ({ line = 0, ...reject }: Reject): Reject => {
      const i = firstAtLeast(firstLines, line + 1) - 1;
      return { ...reject, file: sources[i].file.name, line: line - firstLines[i] + this.#body.firstLine };
    };
    const table = { ...this.#leader, batches: () => only(joined) };
    for await (const points of readPoints(table, this.#options))
      yield { ...points, rejects: points.rejects.map(placed) };
  }
}

async function* only<T>(item: T): AsyncIterable<T> {
  yield item;
}

/** With a line end after each, since a file may lack its last. An empty line is passed over. */
function endToEnd(bodies: readonly Uint8Array[]): AsyncIterable<Uint8Array> {
  return only(Buffer.concat(bodies.flatMap((body) => [body, LINE_END])));
}

/** The row at which each body starts, and then the number of rows. Undefined unless each starts a row of this one batch. */
function firstRowsOf(bodies: readonly Uint8Array[], batch: TextBatch): number[] | undefined {
  if (!batch.endsFile) return undefined;
  const starts: number[] = [];
  let [offset, row] = [0, 0];
  for (const body of bodies) {
    for (let end = batch.rows; row < end; ) {
      const middle = (row + end) >>> 1;
      if (batch.offset(middle) < offset) row = middle + 1;
      else end = middle;
    }
    if (row === batch.rows || batch.offset(row) !== offset) return undefined;
    starts.push(row);
    offset += body.length + LINE_END.length;
  }
  return [...starts, batch.rows];
}
