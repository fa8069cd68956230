// Writes docs/reference.md from the definitions of the commands, settings and tables. With --check, only compares.

import { readFileSync, writeFileSync } from "node:fs";
import { COMMANDS } from "../cli/commands/index.ts";
import { COMMON_FLAGS } from "../cli/program.ts";
import { describeSettings } from "../shared/core/settings/index.ts";
import { flagOf } from "../shared/core/wording.ts";
import { columnsOf } from "../shared/tables/table.ts";
import { GROUPS, TABLES } from "../shared/tasks/registry.ts";

const PATH = "docs/reference.md";

const code = (text: unknown): string => (text === undefined ? "" : `\`${text}\``);

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [header, header.map(() => "---"), ...rows].map(line).join("\n");
}

const page = `${[
  "# Reference",
  "Generated from the code by `npm run docs`.",
  "## Commands",
  table(
    ["Command", "Does", "Settings"],
    COMMANDS.map(({ usage, about, groups = [], flags = [] }) => [
      code(usage),
      [about, ...flags.map(([flag, help]) => `${code(flag)}: ${help}`)].join(" "),
      groups.join(", "),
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
      ["Flag", "Default", "Meaning"],
      describeSettings(GROUPS[group]).map(({ name, argument = "", fallback, help }) => [
        code(`${flagOf(name)} ${argument}`.trim()),
        code(fallback),
        help,
      ]),
    ),
  ]),
  "## Tables",
  "Each table also has `job` and `run_id`, and a twin `latest_<name>` with each job's newest finished run of a task that fills it. Times are UTC.",
  ...TABLES.flatMap((definition) => [
    `### ${definition.name}`,
    definition.about,
    table(
      ["Column", "Type", "Meaning"],
      columnsOf(definition)
        .slice(2)
        .map(({ name, type, about }) => [code(name), type, about]),
    ),
  ]),
].join("\n\n")}\n`;

if (!process.argv.includes("--check")) writeFileSync(PATH, page);
else if (readFileSync(PATH, "utf8") !== page) throw new Error(`${PATH} is out of date. Run: npm run docs`);
