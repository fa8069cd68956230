import type { RunRef } from "../job/names.ts";
import type { Settings, SettingsInput } from "../job/settings/index.ts";
import { counted } from "../job/wording.ts";
import type { runs } from "../tables/definitions/runs.ts";
import type { Row } from "../tables/table.ts";
import { countRejected, type Ledger, mergeLedgers } from "./ledger.ts";
import type { Manifest } from "./plan.ts";
import type { TaskResult } from "./result.ts";

export interface Totals {
  readonly series: number;
  readonly points: number;
  readonly ledger: Ledger;
}

/** No series is in two shards, so counts add up. */
export function mergeTotals(a: Totals, b: Totals): Totals {
  return { series: a.series + b.series, points: a.points + b.points, ledger: mergeLedgers([a.ledger, b.ledger]) };
}

/** The part of a result, and of a row in `runs`, that all tasks share. `used` has the values that open settings took. */
export function account(
  { job, runId }: RunRef,
  { settings, roles }: Pick<Manifest, "settings" | "roles">,
  { series, points, ledger }: Totals,
  used: SettingsInput = {},
): { result: TaskResult; row: Row<typeof runs> } {
  const isOpen = (name: string): boolean => {
    const given = settings[name as keyof Settings];
    return given === undefined || given === "auto" || (name === "k" && String(given).includes(".."));
  };
  const settled = Object.entries({ ...roles, ...used }).filter(
    ([, value]) => value !== undefined && String(value) !== "",
  );
  const chosen: SettingsInput = Object.fromEntries(settled.filter(([name]) => isOpen(name)));
  const { duplicates, filtered } = ledger;
  const rejected = countRejected(ledger);
  const warnings = [...ledger.warnings];
  if (duplicates > 0.2 * points) {
    warnings.push(
      `${counted(duplicates, "value")} shared a series and an instant with another, and were averaged. If a further column tells them apart, add it to --id.`,
    );
  }
  const setAside = ledger.setAside.map(({ reason, entries, points }) => ({ reason, entries, points }));
  const { workers: _, ...stored } = { ...settings, ...chosen };
  return {
    result: { job, runId, series, points, rejected, duplicates, filtered, setAside, chosen, warnings },
    row: { settings: JSON.stringify(stored), series, points, rejected, duplicates },
  };
}
