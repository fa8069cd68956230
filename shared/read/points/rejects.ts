/** Something that was set aside. */
export interface Reject {
  readonly file?: string;
  readonly line?: number;
  readonly seriesId?: string;
  /** From a small fixed set, so that rejects can be counted by it; the particulars go in `text`. */
  readonly reason: string;
  readonly text: string;
  /** How many rows or values it stands for. */
  readonly points: number;
}
