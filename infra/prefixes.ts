/** The prefixes that lie within no other, each once. */
export function outermost(prefixes: readonly string[]): string[] {
  const all = [...new Set(prefixes)];
  return all.filter((prefix) => !all.some((other) => other !== prefix && prefix.startsWith(other)));
}

/** An event pattern holds 2,048 characters. This leaves room for the source, the type and the bucket's name. */
const PATTERN_BUDGET = 1700;

/** Divides prefixes among as many event patterns as they need. */
export function inPatterns(prefixes: readonly string[]): string[][] {
  const groups: string[][] = [];
  const sizeOf = (group: string[]): number =>
    Buffer.byteLength(JSON.stringify(group.map((prefix) => ({ prefix })))) - 1;
  for (const prefix of prefixes) {
    const last = groups.at(-1);
    if (last && sizeOf([...last, prefix]) <= PATTERN_BUDGET) last.push(prefix);
    else groups.push([prefix]);
  }
  return groups;
}

/** As S3 writes a key in those of its events that encode it. */
export const encodedKey = (key: string): string =>
  encodeURIComponent(key).replaceAll("%2F", "/").replaceAll("%20", "+");
