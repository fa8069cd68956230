/** A place in the page. The first key names a view or a section, and the others are its settings. */
export function address(parts: Readonly<Record<string, string | number | null | undefined>>): string {
  const given = Object.entries(parts).filter(([, value], i) => i === 0 || (value ?? "") !== "");
  return `#${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`;
}
