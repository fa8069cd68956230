import { basename } from "node:path";
import { unescape as unescaped } from "node:querystring";

export const TIME_NAME =
  /^_?(ts|t|ds|dt|epoch|day|month|period|last_changed)$|time|(^|[ _.])(date|ts|at)($|[ _.])|^(datum|zeit|fecha)/i;
export const YEAR_NAME = /^(year|yr|yy|yyyy|jahr|année|año|anno)$/i;
export const ID_NAME =
  /(^|[ _.-])(id|key|name|host|hostname|instance|vm|server|node|pod|device|sensor|meter|series|job)$/i;
/** Things that have series, though the word is less sure than an `ID_NAME`. */
export const ENTITY_NAME =
  /(^|[ _.-])(station|site|location|store|shop|branch|plant|machine|engine|turbine|rack|room|building|region|country|city|market|customer|client|user|account|tenant|service|app|endpoint|route|carrier|item|product|sku|ticker|symbol|stock)$/i;
export const METRIC_NAME = /^_?(metric|measure|measurement|field|kpi|variable)([ _]?name)?$/i;

export const namesOf = (columns: readonly { name: string }[]): string[] => columns.map(({ name }) => name);

/** A name in lower case, with a space between its words: `ServiceName` and `service_name` give the same. */
export function wordsOf(name: string): string {
  return folded(name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").replace(/[\s_./-]+/g, " "));
}

const PER_UNIT = /\b(price|rate|ratio|per|unit|avg|average|mean|pct|percent|state|cumulative)\b|%/;

/** Whether it names what a bill charges. */
export const isCharge = (name: string): boolean =>
  /\b(costs?|charges|spend|kosten)\b/.test(wordsOf(name)) && addsUp(name);

export const isMoney = (name: string): boolean => isCharge(name) || /\p{Sc}/u.test(name);

/** Whether it names something of which events have a sum, as sales do, and not a mean, as durations do. */
export function addsUp(name: string): boolean {
  const words = wordsOf(name);
  const amounts =
    /^(count|total|units|iterations)$|\b(amount|sales|revenue|profit|money|quantity|qty|sold|subtotal|costs?|charges|spend|kosten|reqs|requests)\b|\p{Sc}/u;
  return /\btotal price\b/.test(words) || (amounts.test(words) && !PER_UNIT.test(words));
}

/** Names match in any letter case, and whatever spaces surround them. */
export function folded(name: string): string {
  return name.trim().toLowerCase().normalize();
}

/** A file's name without its folder and extensions. */
export function fileStem(name: string): string {
  return basename(name)
    .replace(/\.gz$/i, "")
    .replace(/(?<=.)\.\w+$/, "");
}

/** A name for every column, and no two alike: a blank one is `column 3`, and a second `cpu` is `cpu (2)`. */
export function distinctNames(spellings: readonly string[]): string[] {
  const names = spellings.map((spelling, i) => spelling.trim() || `column ${i + 1}`);
  const taken = new Set(names);
  const seen = new Map<string, number>();
  return names.map((name) => {
    let count = (seen.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name} (${count})`)) count++;
    seen.set(name, count);
    return count === 1 ? name : `${name} (${count})`;
  });
}

/** The `key=value` folders in a file's path, as Hive and Spark write them. */
export function folderFields(path: string): Map<string, string> {
  const pairs = path
    .split(/[/\\]/)
    .slice(0, -1)
    .flatMap((folder) => (/^[^=]+=/.test(folder) ? [folder.split(/=(.*)/s, 2).map((part) => unescaped(part))] : []));
  return new Map(pairs.map(([key, value]) => [key, value === "__HIVE_DEFAULT_PARTITION__" ? "" : value]));
}
