import { describeSettings } from "../../shared/core/settings/index.ts";
import { flagOf } from "../../shared/core/wording.ts";
import type { Task } from "../../shared/engine/task.ts";
import { GROUPS } from "../../shared/tasks/registry.ts";
import type { CommandDefinition } from "../command.ts";

const DRY_RUN = [["--dry-run", "Prints the plan, with its estimated time and cost on AWS, and runs nothing."]] as const;
const ALL = [["--all", "Prints every kind, cluster and incident, in place of one screen."]] as const;
const FOLLOW = [
  ["--follow", "Keeps reading a folder, a glob or standard input, until it ends or Ctrl-C."],
  ["--poll <LENGTH>", "With --follow, how often to look for more. (default: 1s)"],
] as const;

export function taskCommand(task: Task): CommandDefinition {
  const borrowed = Object.entries(task.command.borrowed ?? {}).flatMap(([name, help]) =>
    Object.values(GROUPS).flatMap((group) =>
      name in group ? { ...describeSettings({ [name]: group[name] })[0], help } : [],
    ),
  );
  return {
    ...task.command,
    usage: `${task.name} ${task.command.operands ?? "<input...>"}`,
    flags: [
      ...borrowed.map(
        ({ name, argument, help }) => [`${flagOf(name)} <${argument?.replace("|A..B", "")}>`, help] as const,
      ),
      ...(task.command.groups.includes("explaining") ? ALL : []),
      ...(task.workOf ? DRY_RUN : []),
      ...(task.incremental ? FOLLOW : []),
    ],
    async act({ operands, flags, settings }) {
      const given = borrowed.flatMap(({ name, fromText = String }) => {
        const text = flags[name];
        return typeof text === "string" ? [[name, fromText(text)]] : [];
      });
      const notify = settings.notify ?? (process.env.SERIESFLOCK_NOTIFY || undefined);
      const invocation = { operands, flags, settings: { ...settings, notify, ...Object.fromEntries(given) } };
      if (flags.dryRun) return (await import("../cloud/dry-run.ts")).dryRun(task, invocation);
      if (flags.follow) return (await import("../follow/index.ts")).follow(task, invocation);
      await (await import("../task.ts")).performTask(task, invocation);
    },
  };
}
