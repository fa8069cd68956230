// How the state of an incident looks.

import { swatch } from "./blocks.ts";
import { type Html, html } from "./html.ts";
import type { Tone } from "./tones.ts";

export const STATE_TONES = {
  new: "alert",
  worse: 3,
  ongoing: 1,
  resolved: 2,
  muted: "muted",
} as const satisfies Record<string, Tone>;

export type State = keyof typeof STATE_TONES;
export const STATES = Object.keys(STATE_TONES) as State[];

export const stateBadge = (state: State): Html =>
  html` <span class="state">${swatch(STATE_TONES[state], state)}</span>`;
