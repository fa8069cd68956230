import { defaultsOf, type Settings, type SettingsInput } from "../../../core/settings/index.ts";
import { preparing } from "../../../core/settings/preparing.ts";
import { reading } from "../../../core/settings/reading.ts";
import { running } from "../../../core/settings/running.ts";
import { selecting } from "../../../core/settings/selecting.ts";
import { detecting } from "../../anomalies/settings.ts";
import { predicting } from "../predict/settings.ts";
import { clustering } from "./clustering.ts";
import { explaining } from "./explaining.ts";

type Own = typeof clustering & typeof explaining & typeof detecting & typeof predicting;

export type ClusterSettings = Settings<Own>;
export type ClusterSettingsInput = SettingsInput<Own>;

const SHOWN = [reading, selecting, preparing, clustering, explaining, detecting, predicting, running];

/** Those that are not the defaults. */
export function settingsAsked({ workers: _, ...settings }: ClusterSettings): ClusterSettingsInput {
  const values: Record<string, unknown> = settings;
  const all = Object.assign({}, ...SHOWN);
  const defaults = defaultsOf(all);
  const names = Object.keys(all).filter((name) => (values[name] ?? defaults[name]) !== defaults[name]);
  return Object.fromEntries(names.map((name) => [name, values[name]]));
}
