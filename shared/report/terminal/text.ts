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

/** Of heights from 0 to 1. */
export function sparkline(heights: readonly number[]): string {
  return heights.map((height) => BARS[Math.round(height * (BARS.length - 1))]).join("");
}
