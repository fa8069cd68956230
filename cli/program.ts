import { Command, CommanderError, Option } from "commander";
import manifest from "../package.json" with { type: "json" };
import { readConfig } from "../shared/core/config.ts";
import { errorCode, InputError, SeriesFlockError } from "../shared/core/errors.ts";
import { checkJobName } from "../shared/core/names.ts";
import { describeSettings, type SettingNotes } from "../shared/core/settings/index.ts";
import { check } from "../shared/core/settings/kinds.ts";
import { flagOf } from "../shared/core/wording.ts";
import { printable } from "../shared/report/terminal/text.ts";
import { GROUPS, SETTINGS } from "../shared/tasks/registry.ts";
import type { CommandDefinition, Flag, Flags } from "./command.ts";
import { COMMANDS } from "./commands/index.ts";
import { outputFailure } from "./terminal/print.ts";

export const COMMON_FLAGS: readonly Flag[] = [
  ["--store <DIR>", "The folder that holds the results. (default: .seriesflock)"],
  ["--stack <NAME>", "Acts on this deployed CloudFormation stack instead of the folder."],
  ["--job <NAME>", "The job to act on. (default: default; for query and runs, all)"],
  ["--config <FILE>", "Reads settings from a JSON file; flags win."],
  ["--json", "Prints the result as JSON."],
];

const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** `first` is the first argument. If it names a command, the others are left out, which spares building their flags. */
export function createProgram(first?: string): Command {
  const program = new Command("seriesflock").description(manifest.description).version(manifest.version).exitOverride();
  const named = COMMANDS.filter(({ usage }) => usage.split(" ")[0] === first);
  for (const definition of named.length > 0 ? named : COMMANDS) addCommand(program, definition);
  return program;
}

/** The settings that a command takes singly, each as it describes them. None of them takes a range of k. */
export function borrowedSettings({ borrowed = {} }: CommandDefinition): SettingNotes[] {
  return Object.entries(borrowed).map(([name, help]) => {
    const [notes] = describeSettings({ [name]: SETTINGS[name] });
    return { ...notes, help, fallback: undefined, argument: notes.argument?.replace("|A..B", "") };
  });
}

function addCommand(program: Command, definition: CommandDefinition): void {
  const { usage, about, groups = [], toleratedGroups = [], flags = [], act } = definition;
  const command = program.command(usage).description(about);
  const settingNames = new Set<string>();
  const addSetting = (setting: SettingNotes, isHidden = false): void => {
    command.addOption(optionFor(setting).hideHelp(isHidden));
    settingNames.add(setting.name);
  };
  for (const setting of borrowedSettings(definition)) addSetting(setting);
  for (const [usage, help, takes] of [...flags, ...COMMON_FLAGS]) {
    const option = new Option(usage, help);
    command.addOption(takes === "repeats" ? option.argParser(collect) : option);
    if (typeof takes === "object")
      command.on(`option:${option.name()}`, (text) => check(`${option.long}`, text, takes));
  }
  for (const group of [...groups, ...toleratedGroups]) {
    command.optionsGroup(`${group[0].toUpperCase()}${group.slice(1)}:`);
    for (const setting of describeSettings(GROUPS[group])) addSetting(setting, toleratedGroups.includes(group));
  }
  command.action(() => {
    const { config, ...given } = command.opts<Flags>();
    if (given.job !== undefined) checkJobName(given.job);
    const settings = {
      ...(typeof config === "string" ? readConfig(config, `--config ${config}`, '{"k": 8}') : {}),
      ...Object.fromEntries(Object.entries(given).filter(([name]) => settingNames.has(name))),
    };
    return act({ operands: command.args, flags: given, settings });
  });
}

function optionFor({ name, argument = "", help, fallback, repeats, fromText }: SettingNotes): Option {
  const isLong = argument.length > 16;
  const usage = argument ? `${flagOf(name)} <${isLong ? "NAME" : argument}>` : flagOf(name);
  const notes = [
    help,
    isLong && `One of ${argument.replaceAll("|", ", ")}.`,
    fallback !== undefined && `(default: ${fallback})`,
  ];
  const option = new Option(usage, notes.filter(Boolean).join(" "));
  if (repeats) return option.argParser(collect);
  return fromText ? option.argParser(fromText) : option;
}

function report(error: SeriesFlockError): void {
  process.stderr.write(`error: ${error.message.split("\n").map(printable).join("\n")}\n`);
  process.exitCode = error instanceof InputError ? 2 : 1;
}

/** Turns failures into messages and exit codes. Returns whether a command did its work. */
export async function runProgram(): Promise<boolean> {
  process.stdout.on("error", (error) => {
    // A reader such as `head` that has seen enough is no failure.
    if (errorCode(error) === "EPIPE") process.exit(0);
    report(outputFailure(error));
    process.exit();
  });
  try {
    await createProgram(process.argv[2]).parseAsync();
    return true;
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else if (error instanceof SeriesFlockError) report(error);
    else throw error;
    return false;
  }
}
