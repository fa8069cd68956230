import type { CommandDefinition } from "../command.ts";
import { demo } from "./demo.ts";
import { query } from "./query.ts";
import { run } from "./run.ts";
import { runs } from "./runs.ts";

export const COMMANDS: readonly CommandDefinition[] = [run, query, runs, demo];
