import { distance } from "fastest-levenshtein";

/** 1234 as "1,234", whatever the machine's locale. */
export function grouped(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 row", "1,234 rows". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}

/** A user's text inside a message: quoted, on one line, and of bounded length. */
export function quoted(text: string): string {
  return JSON.stringify(shortened(text, 80));
}

export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

export function listed(items: readonly string[], most = 12): string {
  const shown = items.slice(0, most).join(", ");
  return items.length > most ? `${shown} and ${grouped(items.length - most)} more` : shown;
}

/** The choice that a mistyped word most likely meant, if any is near. */
export function nearest(word: string, choices: readonly string[]): string | undefined {
  const gap = (choice: string): number => distance(word.toLowerCase(), choice.toLowerCase());
  return choices.filter((choice) => gap(choice) <= Math.max(2, word.length / 3)).sort((a, b) => gap(a) - gap(b))[0];
}

/** `minCoverage` as `--min-coverage`. */
export function flagOf(setting: string): string {
  return `--${setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** A word that a POSIX shell passes on unchanged. */
export function shellWord(text: string): string {
  return /^[\w.,:/@%+=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Settings as flags that can be pasted into a shell. */
export function asFlags(settings: object): string {
  return Object.entries(settings)
    .filter(([, value]) => value !== undefined && String(value) !== "")
    .map(([name, value]) => (value === true ? flagOf(name) : `${flagOf(name)} ${shellWord(String(value))}`))
    .join(" ");
}

/** A series' id for people to read: without the separators of its empty parts. */
export function readableId(id: string): string {
  return id.replace(/^\|+|(?<!\\)\|+$|(?<!\\)\|(?=\|)/g, "") || id;
}

/** Cut in the middle, since the ids of related series tend to differ at one end only. */
export function shortId(id: string, length = 40): string {
  const characters = [...readableId(id)];
  if (characters.length <= length) return characters.join("");
  return `${characters.slice(0, length / 2 - 1).join("")}…${characters.slice(-length / 2).join("")}`;
}
