// A file holds series of one metric over one fixed period, and is named after both. Series that find it full go on to
// a second, and so on, and none ever moves. A point therefore has exactly one cell in the folder, however often it is
// pulled and wherever a pull is killed.

import { stringify } from "csv-stringify/sync";
import { group } from "d3-array";
import { DAY, HOUR, MINUTE, WEEK } from "../core/duration.ts";
import { DamageError } from "../core/errors.ts";
import { LABELLED, labelFields } from "../read/formats/measurement.ts";
import type { ObjectStore } from "../stores/stores.ts";
import { blankValues, type PulledSeries } from "./source.ts";
import { divide, floorTo, type Span, timeText } from "./spans.ts";

export interface Destination {
  readonly store: Pick<ObjectStore, "get" | "put" | "address">;
  /** Ends in `/`. */
  readonly prefix?: string;
}

/** A file is rewritten whole, in memory. */
const ROWS_PER_FILE = 5000;
const QUOTING_ALL = { quoted: true, quoted_empty: true, eof: false };
const PERIODS = [WEEK, DAY, 6 * HOUR, HOUR, 15 * MINUTE, 5 * MINUTE];

/** The time that one file covers: a few hundred steps, and a round length where the step divides one. */
export function filePeriod(step: number): number {
  return PERIODS.find((period) => period % step === 0 && period >= 24 * step && period <= 360 * step) ?? 288 * step;
}

/** A series in a file, or points for one. */
interface Row {
  readonly id: string;
  /** Its labels, its metric and each label alone, by the name of the column. */
  readonly names: ReadonlyMap<string, string>;
  /** One for each step; in a file, for all of its period. */
  readonly values: Float64Array;
}

function rowOf(names: Row["names"], values: Float64Array): Row {
  return { id: JSON.stringify([names.get(LABELLED.metric), names.get(LABELLED.labels)]), names, values };
}

/** Metrics whose names differ only in what is left out here share files, in rows of their own. */
function folderOf(metric: string): string {
  const words = metric.toLowerCase().match(/[a-z\d]+/g);
  return words?.join("_").slice(0, 80) ?? "metric";
}

/**
 * Gives a function that adds series' points to their files. A point that is there already takes the new value, and none
 * is removed. `onChange` hears of each file that was made or changed, with how many points are new or have another value.
 */
export function fileSaver(
  { store, prefix = "" }: Destination,
  step: number,
  onChange: (key: string, points: number) => void,
): (series: readonly PulledSeries[], span: Span) => Promise<void> {
  const period = filePeriod(step);
  /** The series in each full file of the period that was saved last. It spares each batch a reading of them all. */
  let known = { stem: "", members: new Map<string, ReadonlySet<string>>() };

  /** The additions' values begin at `start`, and lie in one period. */
  async function addToPeriod(folder: string, additions: readonly Row[], start: number): Promise<void> {
    const grid: Grid = { start: floorTo(start, period), step, steps: period / step };
    const stem = `${prefix}${folder}/${timeText(grid.start).replaceAll(":", "")}`;
    if (known.stem !== stem) known = { stem, members: new Map() };
    let left = additions.filter(({ values }) => values.some(Number.isFinite));
    for (let number = 1; left.length > 0; number++) {
      const key = number === 1 ? `${stem}.csv` : `${stem}-${number}.csv`;
      const members = known.members.get(key);
      if (members && !left.some(({ id }) => members.has(id))) continue;
      const stored = await store.get(key);
      const rows = stored ? parse(stored, grid, store.address(key)) : new Map<string, Row>();
      let changed = 0;
      for (const { id, names, values } of left) {
        if (!rows.has(id) && rows.size < ROWS_PER_FILE) rows.set(id, { id, names, values: blankValues(grid.steps) });
        const row = rows.get(id);
        if (row) changed += overlay(row.values.subarray((start - grid.start) / step), values);
      }
      if (rows.size >= ROWS_PER_FILE) known.members.set(key, new Set(rows.keys()));
      left = left.filter(({ id }) => !rows.has(id));
      if (changed === 0) continue;
      await store.put(key, format([...rows.values()], grid));
      onChange(key, changed);
    }
  }

  return async (series, span) => {
    for (const [folder, members] of group(series, ({ metric }) => folderOf(metric))) {
      const rows = members.map(({ metric, labels, values }) => {
        const fields = labelFields(Object.entries(labels)).map(([name, text]) => [name, String(text)] as const);
        return rowOf(new Map([[LABELLED.metric, metric], ...fields]), values);
      });
      for (const { start, end } of divide(span, period)) {
        const [from, to] = [(start - span.start) / step, (end - span.start) / step];
        const additions = rows.map((row) => ({ ...row, values: row.values.subarray(from, to) }));
        await addToPeriod(folder, additions, start);
      }
    }
  };
}

/** Returns how many values it changed. */
function overlay(values: Float64Array, fresh: Float64Array): number {
  let changed = 0;
  for (let i = 0; i < fresh.length; i++) {
    if (Number.isNaN(fresh[i]) || fresh[i] === values[i]) continue;
    values[i] = fresh[i];
    changed++;
  }
  return changed;
}

/** The times of a file's period. */
interface Grid {
  readonly start: number;
  readonly step: number;
  readonly steps: number;
}

/** CSV with a series in each row and a time in each column, which spells a series' labels once and not for each point. */
function format(rows: Row[], { start, step, steps }: Grid): Uint8Array {
  rows.sort((a, b) => (a.id < b.id ? -1 : 1));
  const labels = new Set(rows.flatMap(({ names }) => [...names.keys()]));
  const columns = [...new Set([LABELLED.labels, LABELLED.metric, ...[...labels].sort()])];
  const used = [...Array(steps).keys()].filter((i) => rows.some(({ values }) => !Number.isNaN(values[i])));
  const times = used.map((i) => timeText(start + i * step));
  const header = stringify([[...columns, ...times]], { quoted_match: /[^\w.:-]/ });
  const body = rows.map(({ names, values }) => {
    const texts = stringify([columns.map((name) => names.get(name) ?? "")], QUOTING_ALL);
    // Numbers need no quoting, and there are hundreds of them for each text.
    return Buffer.from(`${texts},${used.map((i) => (Number.isNaN(values[i]) ? "" : values[i])).join(",")}\n`);
  });
  return Buffer.concat([Buffer.from(header), ...body]);
}

/** The inverse of `format`. */
function parse(bytes: Uint8Array, { start, step, steps }: Grid, address: string): Map<string, Row> {
  const foreign = (): DamageError =>
    new DamageError(`${address} is not as a pull with this step wrote it. Move it away, or pull into another folder.`);
  const lines = csvLines(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString());
  const header: string[] = lines.next().value ?? [];
  const width = header.findLastIndex((name) => !/^\d{4}-.*Z$/.test(name)) + 1;
  const positions = header.slice(width).map((time) => (Date.parse(time) - start) / step);
  const isOnGrid = positions.every((i) => Number.isInteger(i) && i >= 0 && i < steps);
  if (header[0] !== LABELLED.labels || header[1] !== LABELLED.metric || !isOnGrid) throw foreign();
  const rows = new Map<string, Row>();
  for (const cells of lines) {
    if (cells.length !== header.length) throw foreign();
    const values = blankValues(steps);
    for (let i = 0; i < positions.length; i++) if (cells[width + i]) values[positions[i]] = Number(cells[width + i]);
    const row = rowOf(new Map(header.slice(0, width).map((name, i) => [name, cells[i]])), values);
    rows.set(row.id, row);
  }
  return rows;
}

function* csvLines(text: string): Generator<string[], undefined> {
  const cell = /(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r\n?|\n|$)/y;
  let cells: string[] = [];
  for (let match = cell.exec(text); match && match.index < text.length; match = cell.exec(text)) {
    cells.push(match[2] ?? match[1].replaceAll('""', '"'));
    if (match[3] === ",") continue;
    yield cells;
    cells = [];
  }
  if (cells.length > 0) yield cells;
}
