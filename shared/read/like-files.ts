// A small file costs several times more to set up than to read. So plain CSV files that are like the one before them are
// joined, and read as one batch. Any that holds a surprise is handed back, to be read alone.

import { isUtf8 } from "node:buffer";
import { dirname } from "node:path";
import { InputError } from "../core/errors.ts";
import { Zone } from "../core/zone.ts";
import { firstAtLeast, indices, sum } from "../math/statistics.ts";
import type { InputFile } from "../stores/stores.ts";
import type { Batch } from "./cells/batch.ts";
import { spreadTimeReader, type TimeColumns } from "./cells/times.ts";
import { type Part, wholeText } from "./formats/format.ts";
import { type PointBatch, type ReadOptions, readPoints } from "./points/points.ts";
import type { Reject } from "./points/rejects.ts";
import { type Binding, bindRoles, localZoneOf } from "./roles/binding.ts";
import { FILE_COLUMN, withAddedColumns } from "./table/added.ts";
import { fileStem, folderFields } from "./table/names.ts";
import { isUniform, type Precedent } from "./table/precedent.ts";
import { RememberingBatch } from "./table/remembering.ts";
import { isEmpty, type Table } from "./table/table.ts";
import { WidenedBatch } from "./table/widened.ts";
import type { Head, Source } from "./text/source.ts";
import { type TextBatch, tokenize } from "./text/tokenizer.ts";

/** Few enough to make one batch, unless rows are tiny. */
const JOINED_BYTES = 1 << 18;
const LINE_END = 10;

type Options = Omit<ReadOptions, "part">;

interface Member {
  readonly file: InputFile;
  readonly text: Head;
  /** Absent if the file is stored as this very text, and has not been opened. */
  readonly source: Source | undefined;
}

/** Gathers the files that follow a leader, which was read alone. */
export class LikeFiles {
  readonly #leader: Table;
  readonly #binding: Binding & { readonly time: TimeColumns };
  readonly #precedent: Precedent;
  readonly #options: Options;
  /** Where the rows start, in every one of the files. */
  readonly #body: Part;
  readonly #hasFields: boolean;
  #members: Member[] = [];
  #bytes = 0;
  #joined = new Uint8Array(0);

  /** Undefined unless the leader is plain, and has a column of times by which every row can be checked. */
  static after(table: Table, precedent: Precedent, options: Options): LikeFiles | undefined {
    const { roles, settings } = options;
    const isPlain =
      table.dialect.delimiter === "," &&
      table.dialect === precedent.dialect &&
      !isEmpty(table) &&
      table.source.remarks.list().length === 0 &&
      table.columns.every(({ numberStyle, doubt }) => numberStyle.mark !== "," && !doubt) &&
      [settings.where, settings.derive, settings.join, settings.timeFormat, roles.eachRow].every(
        (given) => given === undefined,
      );
    if (!isPlain || (roles.layout !== "long" && roles.layout !== "columns")) return undefined;
    // Without id columns, a series is named after its file.
    const id = roles.layout === "long" && roles.id.length === 0 ? [FILE_COLUMN] : roles.id;
    const leader = withAddedColumns(table, { id });
    if (id !== roles.id && leader === table) return undefined;
    const own = { ...options, roles: { ...roles, id } };
    const { time, ...binding } = bindRoles(leader, own.roles, settings);
    if (!("column" in time) || time.parts.length > 0 || time.column >= table.dialect.columns.length) return undefined;
    const isKnownStyle = time.style.kind === "epoch" || (time.style.kind === "written" && time.style.states !== "date");
    if (!isKnownStyle || localZoneOf({ ...binding, time }, settings)) return undefined;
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

  /** Whether the leader is stored as plain UTF-8, so that a file with the same first bytes is too. */
  get takesStored(): boolean {
    return this.#leader.source.seekable;
  }

  /** Whether the file has the leader's header and folder columns, and so was taken. */
  add(file: InputFile, text: Head, source?: Source): boolean {
    const { name } = file;
    const hasSameFields = this.#hasFields
      ? dirname(name) === dirname(this.#leader.source.file.name)
      : !name.includes("=");
    if (!hasSameFields || !this.#precedent.isFollowedBy(text) || !isUtf8(text.head)) return false;
    this.#members.push({ file, text, source });
    this.#bytes += text.head.length;
    return true;
  }

  /** Yields the points of the files taken so far, and returns those that have to be read alone. */
  async *read(): AsyncGenerator<PointBatch, Member[]> {
    const all = this.#members;
    [this.#members, this.#bytes] = [[], 0];
    let plain = all;
    while (plain.length > 0) {
      const odd = yield* this.#readUnlessOdd(plain);
      if (odd.length === 0) break;
      plain = plain.filter((member) => !odd.includes(member));
    }
    return plain === all ? [] : all.filter((member) => !plain.includes(member));
  }

  /** Yields the files' points if all are plain, and otherwise only returns those that are not. */
  async *#readUnlessOdd(members: readonly Member[]): AsyncGenerator<PointBatch, readonly Member[]> {
    const { source, dialect } = this.#leader;
    const bodies = members.map(({ text }) => text.head.subarray(this.#body.start));
    const shape = { name: source.file.name, decode: source.decode, delimiter: ",", columns: dialect.columns.length };
    const bytes = sum(bodies.map(({ length }) => length + 1));
    if (this.#joined.length < bytes) this.#joined = new Uint8Array(2 * bytes);
    try {
      for await (const batch of tokenize(endToEnd(bodies, this.#joined), { ...shape, firstLine: 1, endsFile: true })) {
        const starts = firstRowsOf(bodies, batch);
        if (!starts) return members;
        const parsed = new RememberingBatch(batch, dialect.columns.length);
        const isPlain = this.#judge(parsed);
        const odd = members.filter((_, i) => !isPlain(starts[i], starts[i + 1]));
        if (odd.length === 0) yield* this.#points(members, parsed, starts);
        return odd;
      }
    } catch (error) {
      // Such as a quote that is never closed. Read alone, the file at fault is named.
      if (!(error instanceof InputError)) throw error;
    }
    return members;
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

  async *#points(members: readonly Member[], batch: Batch, starts: readonly number[]): AsyncIterable<PointBatch> {
    const { columns, dialect, source } = this.#leader;
    const fields = folderFields(source.file.name);
    const added = columns.slice(dialect.columns.length).map(({ name }) => {
      const codes = new Int32Array(batch.rows);
      if (fields.has(name)) return { codes, dictionary: [fields.get(name) ?? ""] };
      for (let i = 0; i < members.length; i++) codes.fill(i, starts[i], starts[i + 1]);
      return { codes, dictionary: members.map(({ file }) => fileStem(file.name)) };
    });
    const joined = new WidenedBatch(batch, dialect.columns.length, added);
    const firstLines = members.map((_, i) => batch.line(starts[i]));
    const placed = ({ line = 0, ...reject }: Reject): Reject => {
      const i = firstAtLeast(firstLines, line + 1) - 1;
      return { ...reject, file: members[i].file.name, line: line - firstLines[i] + this.#body.firstLine };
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
function endToEnd(bodies: readonly Uint8Array[], joined: Uint8Array): AsyncIterable<Uint8Array> {
  let end = 0;
  for (const body of bodies) {
    joined.set(body, end);
    end += body.length;
    joined[end++] = LINE_END;
  }
  return only(joined.subarray(0, end));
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
    offset += body.length + 1;
  }
  return [...starts, batch.rows];
}
