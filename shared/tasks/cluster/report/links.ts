// What the page and its script both write.

import { link } from "../../../report/kit/addresses.ts";
import { swatch } from "../../../report/kit/blocks.ts";
import { type Html, html } from "../../../report/kit/html.ts";
import type { Tone } from "../../../report/kit/tones.ts";
import type { Status } from "../../anomalies/result.ts";

export const clusterLink = ({ id, name, tone }: { id: number; name: string; tone: number }): Html =>
  link({ cluster: id }, swatch(tone, name));

export const STATE_TONES: Record<Status, Tone> = { new: "alert", worse: 3, ongoing: 1, resolved: 2, muted: "muted" };

export const stateBadge = (state: Status): Html =>
  html` <span class="state">${swatch(STATE_TONES[state], state)}</span>`;

/** `FROM <table> WHERE` the rows are this run's. */
export const fromRun = ({ runId }: { readonly runId: string }, table: string): string =>
  `FROM ${table} WHERE run_id = '${runId}'`;
