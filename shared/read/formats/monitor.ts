// What vmstat, sar, iostat, mpstat, pidstat and top print, and what `date` and a command log in a loop: reports of one
// or more small tables, with the time above them or in each row.

import { stripVTControlCharacters } from "node:util";
import { DAY, HOUR } from "../../core/duration.ts";
import { type DateOrder, dateOrderOf } from "../../core/settings/reading.ts";
import { quoted } from "../../core/wording.ts";
import { isTimeLike, readWritten } from "../cells/dates.ts";
import { readingsOf } from "../cells/evidence.ts";
import { dissect, isMissing, valueWith } from "../cells/numbers.ts";
import { terseNumber } from "../cells/units.ts";
import { fileStem } from "../table/names.ts";
import { headText, type Source } from "../text/source.ts";
import { broken, type Entries, type Entry, type Fields, parsed } from "./entries.ts";
import type { Dialect, Format } from "./format.ts";
import { headLines, readLines } from "./lines.ts";
import { measured } from "./measurement.ts";

/** The system, its release, the host and the date. */
const BANNER = /^(?:Linux \S+ \((\S+)\)|(?:SunOS|AIX|HP-UX) (\S+) .*?)\s+(\d[\d./-]{6,9})(\s|$)/;
const CLOCK = String.raw`\d\d:\d\d:\d\d(?: [AP]M)?`;
const SIGNS = new RegExp(
  `^ *(-*procs-* +-+memory|avg-cpu: |total +used +free |CONTAINER( ID)? +(NAME +)?CPU %|Device:? +(tps|r/s|rrqm/s) |top - ${CLOCK} up|${CLOCK} +CPU +%|1\\d{9}: +\\S+e[+-])`,
  "m",
);
/** `sadf -d` has a header like this for each of its tables. */
const SADF_HEADER = /^# hostname;interval;timestamp;.*/gm;
const LEADING_TIME = new RegExp(String.raw`^(?:top - )?((?:\d[\d./-]{7,9}[ T])?${CLOCK}|1\d{9})(?::? +|$)`);
const TRAILING_TIME = new RegExp(String.raw` +(\d{4}-\d\d-\d\d ${CLOCK})$`);
/** How `uptime` and top end their line. */
const LOADS = /load averages?: ([\d.,]*\d),? ([\d.,]*\d),? ([\d.,]*\d)$/;
const LOAD_SPANS = ["1m", "5m", "15m"];
/** What scripts put around a time: `=== … ===`, `zzz ***…`. */
const DECORATION = /^(zzz)?[\s*=[-]+|[\s*=\]-]+$/g;

/** Columns that name a row wherever they stand, and those that only describe it. A row's first may also be a CPU. */
const LABEL = /^(PID|TID|Command|COMMAND|Device|DEV|IFACE|FILESYSTEM|MOUNTPOINT|Mounted|NAME|CONTAINER( ID)?)$/;
const FIRST_LABEL = /^(CPU|NODE|INTR|TTY|FAN|TEMP|IN|BUS)$/;
const ASIDE = /^(UID|USER|TGID|PPID|CPU|PR|NI|S|TIME\+|DEVICE)$/;
/** top's sizes, which it also writes as 512m or 1.2g. Elsewhere an m is a thousandth. */
const IN_KIBIBYTES = /^(VIRT|RES|SHR)$/;

function stampIn(line: string): string | undefined {
  const text = line.replace(DECORATION, "");
  return text.length < 50 && /\d:\d\d/.test(text) && !/[,;\t|]$|,\d+$/.test(text) && isTimeLike(text)
    ? text
    : undefined;
}

/** Sizes and durations in their base unit. A monitor separates no thousands, so a comma is a decimal mark. */
function numberIn(text: string, name = ""): number | undefined {
  if (/^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  const terse = terseNumber(IN_KIBIBYTES.test(name) ? text.toUpperCase() : text);
  if (terse !== undefined) return IN_KIBIBYTES.test(name) ? terse / 1024 : terse;
  const shown = dissect(text);
  const number = shown && valueWith(shown, /^\d+,\d+$/.test(shown.digits) ? "," : ".");
  return Number.isFinite(number) ? number : undefined;
}

/** Goes through the lines in order, and keeps what the earlier ones said. */
class Reports {
  readonly #order: DateOrder;
  #origin: Fields;
  #header: readonly string[] = [];
  /** Whether each row of the table states its time. One that does not is then an average. */
  #hasClocks = false;
  /** The banner's date, moved on at each midnight, and the last time of day under that header. */
  #date: number | undefined;
  #bannerDate: number | undefined;
  #clock = 0;
  #stamp: string | undefined;
  /** Without times, a report ends where one of its rows comes again. */
  #report = 0;
  readonly #rows = new Set<string>();
  /** For each metric, the first name in the header that first had it, since two tables may use one name. */
  readonly #tables = new Map<string, string>();
  readonly #countsSteps: boolean;

  constructor({ file }: Source, { order, countsSteps = false }: MonitorDialect) {
    this.#order = order;
    this.#countsSteps = countsSteps;
    this.#origin = [["file", fileStem(file.name)]];
  }

  parse(line: string): Entry[] {
    const banner = BANNER.exec(line);
    if (banner) {
      this.#origin = [["host", banner[1] ?? banner[2]]];
      this.#date = this.#bannerDate = readWritten(banner[3], this.#order)?.date;
      [this.#clock, this.#header] = [0, []];
      return [];
    }
    if (/^[^\s;]+;-?\d+;|^# hostname;/.test(line)) {
      const [host, interval, time, ...cells] = line.split(";");
      this.#origin = [["host", host]];
      return interval === "-1" ? [] : this.#parseCells(cells, time);
    }
    const loads = LOADS.exec(line)?.slice(1) ?? [];
    const stamp = stampIn(line) ?? (line.startsWith("top - ") ? LEADING_TIME.exec(line)?.[1] : undefined);
    if (stamp) this.#stamp = this.#dated(stamp);
    const averages = loads.map((load, i) => [`load average ${LOAD_SPANS[i]}`, numberIn(load)] as const);
    if (loads.length > 0) return this.#points("load", [], averages, undefined);
    if (stamp) return [];
    const timed = LEADING_TIME.exec(line) ?? TRAILING_TIME.exec(line);
    const rest = timed ? line.replace(timed[0], "") : line;
    if (/RESTART|^COM |--.*--.*--/.test(rest)) return [];
    // Where names have blanks in them, as `CPU %` has, it takes two to set columns apart.
    const isSpacious = rest.includes(" % ") || (/\d%/.test(rest) && this.#header.some((name) => name.endsWith(" %")));
    const cells = rest.replace(/^# +Time +/, "").split(isSpacious ? /\s{2,}|\t/ : /\s+/);
    const named = cells.length === this.#header.length ? undefined : this.#parseNamed(rest, timed?.[1]);
    return named ?? this.#parseCells(cells, timed?.[1]);
  }

  /** As in `Ping: 18.4 ms`, and `Tasks: 112 total, 1 running`. */
  #parseNamed(line: string, time: string | undefined): Entry[] | undefined {
    const [, name, rest] = /^([^:=]{1,40}?) *[:=] *(-?\d.*)$/.exec(line) ?? [];
    if (!name) return undefined;
    const pairs = rest.split(/(?<=\p{L})[,.] */u).map((pair) => /^(\S+) +(\D+)$/.exec(pair.trim()) ?? []);
    const one = numberIn(rest.replace(/ (?=[kMG]bit)(\w)bits/, " $1bit"));
    const found =
      one === undefined
        ? pairs.map(([, text = "", word]) => [`${name} ${word}`, numberIn(text)] as const)
        : [[name, one] as const];
    return found.every(([, value]) => value !== undefined) ? this.#points(name, [], found, time) : undefined;
  }

  #parseCells(cells: readonly string[], time: string | undefined): Entry[] {
    if (!cells.some((cell) => numberIn(cell) !== undefined || /^-?nan$/.test(cell)))
      return this.#startTable(cells, time);
    if (this.#header.length === 0 || (this.#hasClocks && time === undefined)) return [];
    // `free` has no name for its first column, and `vmstat -t` names its last for the zone.
    const names = cells[0].endsWith(":") ? ["of", ...this.#header] : this.#header;
    if (cells.length < names.length - 1 && names === this.#header)
      return [broken("the row has fewer cells than the header")];
    const labels: [string, string][] = [];
    const values: [string, number | string][] = [];
    for (const [i, name] of names.slice(0, cells.length).entries()) {
      const cell = i === names.length - 1 && LABEL.test(name) ? cells.slice(i).join(" ") : cells[i];
      const number = numberIn(cell, name);
      if (
        LABEL.test(name) ||
        (i === 0 && (FIRST_LABEL.test(name) || (number === undefined && !isMissing(cell) && !ASIDE.test(name))))
      )
        labels.push([name.replace(/:$/, ""), name === "CPU" && cell === "-1" ? "all" : cell.replace(/:$/, "")]);
      else if (!ASIDE.test(name) && (number !== undefined || /^[-\d]/.test(cell))) values.push([name, number ?? cell]);
    }
    return this.#points(this.#header[0], labels, values, time);
  }

  #startTable(cells: readonly string[], time: string | undefined): Entry[] {
    const header = cells[0] === "avg-cpu:" ? cells.slice(1) : cells;
    // sar goes through the whole day for each of its tables, where pidstat has all tables for each moment.
    const clock = time === undefined ? undefined : readWritten(time)?.clock;
    if (clock !== undefined && header.join() !== this.#header.join() && !this.#tables.has(header.join()))
      [this.#date, this.#clock] = [this.#bannerDate, clock];
    this.#tables.set(header.join(), "");
    this.#hasClocks ||= time !== undefined;
    this.#header = header;
    return [];
  }

  #points(
    table: string,
    labels: Fields,
    values: readonly (readonly [string, number | string | undefined])[],
    time: string | undefined,
  ): Entry[] {
    const row = `${table} ${labels}`;
    if (this.#countsSteps && this.#rows.has(row)) {
      this.#rows.clear();
      this.#report++;
    }
    if (this.#countsSteps) this.#rows.add(row);
    const at = this.#countsSteps ? this.#report : time === undefined ? this.#stamp : this.#dated(time);
    const all = [...this.#origin, ...labels];
    return values.map(([name, value]) => {
      const key = `${labels[0]?.[0]}\n${name}`;
      const first = this.#tables.get(key) ?? table;
      this.#tables.set(key, first);
      return measured({ metric: first === table ? name : `${name} (${table})`, labels: all, points: [[at, value]] });
    });
  }

  /** Below a banner, a time gets its date and its order of day and month from there. */
  #dated(time: string): string {
    const written = this.#date === undefined ? undefined : readWritten(time, this.#order);
    if (this.#date === undefined || written?.clock === undefined || written.offset !== undefined) return time;
    if (written.date === undefined && written.clock < this.#clock - 12 * HOUR) this.#date += DAY;
    this.#clock = written.clock;
    return new Date((written.date ?? this.#date) + written.clock).toISOString().slice(0, 19);
  }
}

interface MonitorDialect extends Dialect {
  readonly order: DateOrder;
}

function entries(source: Source, dialect: MonitorDialect): Entries {
  const reports = new Reports(source, dialect);
  return parsed(source, readLines(source, undefined, Boolean), ({ text }) =>
    reports.parse(stripVTControlCharacters(text).trim()),
  );
}

const HEAD_BYTES = 1 << 14;

export const monitor: Format<MonitorDialect> = {
  name: "monitor-text",
  recognises(source) {
    const head = stripVTControlCharacters(headText(source, 1 << 10));
    if (head.startsWith("# hostname;")) return new Set(headText(source).match(SADF_HEADER)).size > 1;
    const [first] = head.trimStart().split(/[\r\n]/, 1);
    if (BANNER.test(first) || SIGNS.test(head)) return true;
    const others = stampIn(first) ? headLines(source, HEAD_BYTES, 60).filter((line) => !stampIn(line)) : [];
    return (
      others.some((line) => /\d/.test(line)) &&
      2 * others.filter((line) => /[;|\t]|,\S/.test(line)).length < others.length
    );
  },

  async describe(source, { timeFormat = "" }) {
    const lines = headLines(source, HEAD_BYTES);
    const [, , , date = ""] = BANNER.exec(lines[0]) ?? [];
    const { orders, differ } = readingsOf(date);
    const order = dateOrderOf(timeFormat) ?? (orders.includes("mdy") && !date.includes(".") ? "mdy" : "dmy");
    if (differ && orders.length > 1 && !timeFormat && order === "mdy") {
      const about =
        "The date was read with its month first, as sysstat writes it unless told otherwise. If the day comes first, give --time-format dmy.";
      source.remarks.add(about, `${source.file.name}, ${quoted(date)}`);
    }
    const countsSteps = !lines.some((line) => /\d\d:\d\d|^1\d{9}:? |;\d{10};/.test(line));
    const dialect = { columns: [], isLabelled: true, order, countsSteps };
    return { ...dialect, columns: await entries(source, dialect).columns() };
  },

  batches: (source, dialect) => entries(source, dialect).batches(dialect.columns),
};
