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
  const isLikely = text.length < 50 && /\d:\d\d/.test(text) && !/[,;\t|]$|,\d+$/.test(text);
  return isLikely && isTimeLike(text) ? text : undefined;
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
function reportParser({ file }: Source, { order, countsSteps }: MonitorDialect): (line: string) => Entry[] {
  let origin: Fields = [["file", fileStem(file.name)]];
  let header: readonly string[] = [];
  /** Whether each row of the table states its time. One that does not is then an average. */
  let hasClocks = false;
  /** The banner's date, moved on at each midnight, and the last time of day under that header. */
  let date: number | undefined;
  let bannerDate: number | undefined;
  let clock = 0;
  let stamp: string | undefined;
  /** Without times, a report ends where one of its rows comes again. */
  let report = 0;
  const rows = new Set<string>();
  /** For each metric, the first name in the header that first had it, since two tables may use one name. */
  const tables = new Map<string, string>();
  return parse;

  function parse(line: string): Entry[] {
    const banner = BANNER.exec(line);
    if (banner) {
      origin = [["host", banner[1] ?? banner[2]]];
      date = bannerDate = readWritten(banner[3], order)?.date;
      [clock, header] = [0, []];
      return [];
    }
    if (/^[^\s;]+;-?\d+;|^# hostname;/.test(line)) {
      const [host, interval, time, ...cells] = line.split(";");
      origin = [["host", host]];
      return interval === "-1" ? [] : parseCells(cells, time);
    }
    const loads = LOADS.exec(line)?.slice(1) ?? [];
    const stated = stampIn(line) ?? (line.startsWith("top - ") ? LEADING_TIME.exec(line)?.[1] : undefined);
    if (stated) stamp = dated(stated);
    const averages = loads.map((load, i) => [`load average ${LOAD_SPANS[i]}`, numberIn(load)] as const);
    if (loads.length > 0) return points("load", [], averages);
    if (stated) return [];
    const timed = LEADING_TIME.exec(line) ?? TRAILING_TIME.exec(line);
    const rest = timed ? line.replace(timed[0], "") : line;
    if (/RESTART|^COM |--.*--.*--/.test(rest)) return [];
    // Where names have blanks in them, as `CPU %` has, it takes two to set columns apart.
    const isSpacious = rest.includes(" % ") || (/\d%/.test(rest) && header.some((name) => name.endsWith(" %")));
    const cells = rest.replace(/^# +Time +/, "").split(isSpacious ? /\s{2,}|\t/ : /\s+/);
    const named = cells.length === header.length ? undefined : parseNamed(rest, timed?.[1]);
    return named ?? parseCells(cells, timed?.[1]);
  }

  /** As in `Ping: 18.4 ms`, and `Tasks: 112 total, 1 running`. */
  function parseNamed(line: string, time: string | undefined): Entry[] | undefined {
    const [, name, rest] = /^([^:=]{1,40}?) *[:=] *(-?\d.*)$/.exec(line) ?? [];
    if (!name) return undefined;
    const pairs = rest.split(/(?<=\p{L})[,.] */u).map((pair) => /^(\S+) +(\D+)$/.exec(pair.trim()) ?? []);
    const one = numberIn(rest.replace(/ (?=[kMG]bit)(\w)bits/, " $1bit"));
    if (one !== undefined) return points(name, [], [[name, one]], time);
    const found = pairs.map(([, text = "", word]) => [`${name} ${word}`, numberIn(text)] as const);
    return found.every(([, value]) => value !== undefined) ? points(name, [], found, time) : undefined;
  }

  function parseCells(cells: readonly string[], time: string | undefined): Entry[] {
    if (!cells.some((cell) => numberIn(cell) !== undefined || /^-?nan$/.test(cell))) return startTable(cells, time);
    if (header.length === 0 || (hasClocks && time === undefined)) return [];
    // `free` has no name for its first column, and `vmstat -t` names its last for the zone.
    const names = cells[0].endsWith(":") ? ["of", ...header] : header;
    if (cells.length < names.length - 1 && names === header) return [broken("the row has fewer cells than the header")];
    const labels: [string, string][] = [];
    const values: [string, number | string][] = [];
    for (const [i, name] of names.slice(0, cells.length).entries()) {
      const cell = i === names.length - 1 && LABEL.test(name) ? cells.slice(i).join(" ") : cells[i];
      const number = numberIn(cell, name);
      const opensWithWord = i === 0 && number === undefined && !isMissing(cell) && !ASIDE.test(name);
      if (LABEL.test(name) || opensWithWord || (i === 0 && FIRST_LABEL.test(name)))
        labels.push([name.replace(/:$/, ""), name === "CPU" && cell === "-1" ? "all" : cell.replace(/:$/, "")]);
      else if (!ASIDE.test(name) && (number !== undefined || /^[-\d]/.test(cell))) values.push([name, number ?? cell]);
    }
    return points(header[0], labels, values, time);
  }

  function startTable(cells: readonly string[], time: string | undefined): Entry[] {
    const names = cells[0] === "avg-cpu:" ? cells.slice(1) : cells;
    // sar goes through the whole day for each of its tables, where pidstat has all tables for each moment.
    const start = time === undefined ? undefined : readWritten(time)?.clock;
    if (start !== undefined && names.join() !== header.join() && !tables.has(names.join()))
      [date, clock] = [bannerDate, start];
    tables.set(names.join(), "");
    hasClocks ||= time !== undefined;
    header = names;
    return [];
  }

  function points(table: string, labels: Fields, values: Fields, time?: string): Entry[] {
    const row = `${table} ${labels}`;
    if (countsSteps && rows.has(row)) {
      rows.clear();
      report++;
    }
    if (countsSteps) rows.add(row);
    const at = countsSteps ? report : time === undefined ? stamp : dated(time);
    const all = [...origin, ...labels];
    return values.map(([name, value]) => {
      const key = `${labels[0]?.[0]}\n${name}`;
      const first = tables.get(key) ?? table;
      tables.set(key, first);
      return measured({ metric: first === table ? name : `${name} (${table})`, labels: all, points: [[at, value]] });
    });
  }

  /** Below a banner, a time gets its date and its order of day and month from there. */
  function dated(time: string): string {
    const written = date === undefined ? undefined : readWritten(time, order);
    if (date === undefined || written?.clock === undefined || written.offset !== undefined) return time;
    if (written.date === undefined && written.clock < clock - 12 * HOUR) date += DAY;
    clock = written.clock;
    return new Date((written.date ?? date) + written.clock).toISOString().slice(0, 19);
  }
}

interface MonitorDialect extends Dialect {
  readonly order: DateOrder;
}

function entries(source: Source, dialect: MonitorDialect): Entries {
  const parse = reportParser(source, dialect);
  return parsed(source, readLines(source, undefined, Boolean), ({ text }) =>
    parse(stripVTControlCharacters(text).trim()),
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
    const divided = others.filter((line) => /[;|\t]|,\S/.test(line));
    return others.some((line) => /\d/.test(line)) && 2 * divided.length < others.length;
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
