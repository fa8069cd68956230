/** All that might be said of one cluster. */
export interface Draft {
  /** Names, best first. A later one is taken while another cluster has the same name. Any may be empty but the first. */
  readonly names: readonly string[];
  readonly main: string;
  /** Added one by one, for as long as another cluster reads the same. */
  readonly details: readonly string[];
}

/** A statement is made only if it holds for this share of the members that were examined. */
export const MOST = 2 / 3;

export const mostOf = <T>(items: readonly T[], holds: (item: T, i: number) => boolean): boolean =>
  items.length > 0 && items.filter(holds).length >= MOST * items.length - 1e-9;

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** "a, b and c". */
export const joined = (items: readonly string[]): string =>
  [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ");
