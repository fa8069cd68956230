/** Shows control and direction characters as escapes, so that users' text cannot command the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function style(code: number): (text: string) => string {
  return (text) => (process.stdout.isTTY && process.stdout.hasColors() ? `\x1b[${code}m${text}\x1b[0m` : text);
}

export const bold = style(1);
export const dim = style(2);
export const cyan = style(36);

const BARS = "▁▂▃▄▅▆▇█";

export function sparkline(values: readonly number[], low = Math.min(...values), high = Math.max(...values)): string {
  return values.map((value) => BARS[Math.round(((value - low) / (high - low || 1)) * (BARS.length - 1))]).join("");
}
