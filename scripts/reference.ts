// Writes docs/reference.md from the definitions of the commands, settings and tables. With --check, only compares.

import { readFileSync, writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import type { CommandDefinition } from "../cli/command.ts";
import { COMMANDS } from "../cli/commands/index.ts";
import { borrowedSettings, COMMON_FLAGS } from "../cli/program.ts";
import { describeSettings } from "../shared/core/settings/index.ts";
import { flagOf } from "../shared/core/wording.ts";
import { columnsOf, type TableDefinition } from "../shared/tables/table.ts";
import { GROUPS, TABLES } from "../shared/tasks/registry.ts";

type Flags = typeof COMMON_FLAGS;

const PATH = "docs/reference.md";

const code = (text: unknown): string => `\`${text}\``;

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [header, header.map(() => "---"), ...rows].map(line).join("\n");
}

const flagsOf = (command: CommandDefinition): Flags => [
  ...borrowedSettings(command).map(({ name, argument, help }) => [`${flagOf(name)} <${argument}>`, help] as const),
  ...(command.flags ?? []),
];

/** The flags that several commands have with one meaning are described for the first, and then only named. */
function describeFlags(flags: Flags, earlier: Flags): string[] {
  const isNew = (flag: Flags[number]): boolean => !earlier.some((one) => String(one) === String(flag));
  const known = flags.filter((flag) => !isNew(flag)).map(([usage]) => code(usage.split(" ")[0]));
  const described = flags.filter(isNew).map(([usage, help]) => `${code(usage)}: ${help}`);
  return known.length > 0 ? [...described, `As above: ${known.join(", ")}.`] : described;
}

/** The same for a table that has most of its columns from an earlier one. */
function describeTable(definition: TableDefinition, place: number): string[] {
  const own = columnsOf(definition).slice(2);
  const sharedWith = (other: TableDefinition): typeof own =>
    own.filter((column) => columnsOf(other).some((one) => isDeepStrictEqual(one, column)));
  const [model] = TABLES.slice(0, place).sort((a, b) => sharedWith(b).length - sharedWith(a).length);
  const shared = model && 2 * sharedWith(model).length > own.length ? sharedWith(model) : [];
  const also =
    shared.length > 0 ? ` As in ${code(model.name)}: ${shared.map(({ name }) => code(name)).join(", ")}.` : "";
  const rows = own.filter((one) => !shared.includes(one)).map(({ name, type, about }) => [code(name), type, about]);
  return [`### ${definition.name}`, definition.about + also, table(["Column", "Type", "Meaning"], rows)];
}

const page = `${[
  "# Reference",
  "Generated from the code by `npm run docs`.",
  "## Commands",
  table(
    ["Command", "Does", "Settings"],
    COMMANDS.map((command, i) => [
      code(command.usage),
      [command.about, ...describeFlags(flagsOf(command), COMMANDS.slice(0, i).flatMap(flagsOf))].join(" "),
      command.groups?.join(", ") ?? "",
    ]),
  ),
  "Every command takes:",
  table(
    ["Flag", "Meaning"],
    COMMON_FLAGS.map(([flag, help]) => [code(flag), help]),
  ),
  "Standard output holds results alone; progress and warnings go to standard error. The exit code is 0 for success, 2 for bad input or settings, 3 for `--fail-on`, and 1 for anything else. In `query --format csv`, text that a spreadsheet would run as a formula gets a leading apostrophe; `--format json` changes nothing.",
  "## Settings",
  'In a config file, the library and the CDK construct, a setting has its flag\'s name in camelCase and lists are arrays: `{"minCoverage": 0.8, "id": ["host"]}`.',
  ...Object.keys(GROUPS).flatMap((group) => [
    `### ${group[0].toUpperCase()}${group.slice(1)}`,
    table(
      ["Flag", "Meaning"],
      describeSettings(GROUPS[group]).map(({ name, argument = "", fallback, help }) => [
        code(`${flagOf(name)} ${argument}`.trim()),
        fallback === undefined ? help : `${help} (default: ${code(fallback)})`,
      ]),
    ),
  ]),
  "## Tables",
  "Each table also has `job` and `run_id`, and a twin `latest_<name>` with each job's newest finished run of a task that fills it. Times are UTC.",
  ...TABLES.flatMap(describeTable),
].join("\n\n")}\n`;

if (!process.argv.includes("--check")) writeFileSync(PATH, page);
else if (readFileSync(PATH, "utf8") !== page) throw new Error(`${PATH} is out of date. Run: npm run docs`);
