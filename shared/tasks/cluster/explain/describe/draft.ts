/** All that might be said of one cluster. */
export interface Draft {
  readonly main: string;
  /** Added one by one, for as long as another cluster reads the same. */
  readonly details: readonly string[];
  /** The size of its values, which ends the description. */
  readonly level?: string;
}
