import type { Settings, SettingsInput } from "../../../core/settings/index.ts";
import type { detecting } from "../../anomalies/settings.ts";
import type { predicting } from "../predict/settings.ts";
import type { clustering } from "./clustering.ts";
import type { explaining } from "./explaining.ts";

type Own = typeof clustering & typeof explaining & typeof detecting & typeof predicting;

export type ClusterSettings = Settings<Own>;
export type ClusterSettingsInput = SettingsInput<Own>;
