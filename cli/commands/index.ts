// Each command's code is imported when it acts, so that `--help` and the other commands do not wait for it.

import { parseDuration } from "../../shared/core/duration.ts";
import { choice, text } from "../../shared/core/settings/kinds.ts";
import { time } from "../../shared/core/settings/selecting.ts";
import { lazy, type Task } from "../../shared/engine/task.ts";
import { clusterTask } from "../../shared/tasks/cluster/task.ts";
import { TASKS } from "../../shared/tasks/registry.ts";
import type { CommandDefinition } from "../command.ts";

const count = text("N", "a whole number", (digits) => /^\d+$/.test(digits));
const age = text("LENGTH", "a length of time such as 30d", (length) => parseDuration(length) >= 0);
const wait = text("LENGTH", "a length of time such as 30s or 5m", (length) => parseDuration(length) > 0);

const DRY_RUN = [["--dry-run", "Prints the plan, with its estimated time and cost on AWS, and runs nothing."]] as const;
const ALL = [["--all", "Prints every kind, cluster and incident, in place of one screen."]] as const;
const FOLLOW = [
  ["--follow", "Keeps reading a folder, a glob or standard input, until it ends or Ctrl-C."],
  ["--poll <LENGTH>", "With --follow, how often to look for more. (default: 1s)", wait],
] as const;

function taskCommand(task: Task): CommandDefinition {
  return {
    ...task.command,
    usage: `${task.name} ${task.command.operands ?? "<input...>"}`,
    flags: [
      ...(task.command.groups.includes("explaining") ? ALL : []),
      ...(task.workOf ? DRY_RUN : []),
      ...(task.incremental ? FOLLOW : []),
    ],
    async act({ operands, flags, settings }) {
      const notify = settings.notify ?? (process.env.SERIESFLOCK_NOTIFY || undefined);
      const invocation = { operands, flags, settings: { ...settings, notify } };
      if (flags.dryRun) return (await import("../cloud/dry-run.ts")).dryRun(task, invocation);
      if (flags.follow) return (await import("../follow/index.ts")).follow(task, invocation);
      await (await import("../task.ts")).performTask(task, invocation);
    },
  };
}

export const COMMANDS: readonly CommandDefinition[] = [
  ...TASKS.map(taskCommand),
  {
    usage: "pull <source>",
    about: "Save metrics from prometheus or cloudwatch as files that run reads. Pulling again adds only what is new.",
    flags: [
      ["--out <DIR>", "The folder for the files."],
      ["--last <LENGTH>", "How far back to pull, such as 14d."],
      ["--until <TIME>", "Where --last counts back from, such as 2026-03-01T12:00Z. (default: now)", time],
      ["--step <LENGTH>", "The time between points. (default: the folder's, or 5m)"],
      [
        "--late <LENGTH>",
        "How late a point may arrive and still be picked up. (default: 3h, or three of the metric's steps)",
      ],
      ["--dry-run", "Says what would be asked for, and what CloudWatch would charge. Fetches no points."],
      ["--url <URL>", "prometheus: The server."],
      ["--query <PROMQL>", "prometheus: An expression, or NAME=PROMQL. May be repeated.", "repeats"],
      ["--timeout <LENGTH>", "prometheus: A request that goes unanswered this long is halved. (default: 1m)", wait],
      ["--namespace <NS>", "cloudwatch: A namespace, such as AWS/EC2."],
      ["--metric <A,B>", "cloudwatch: The metrics' names. May be repeated.", "repeats"],
      ["--dimension <NAME[=VALUE]>", "cloudwatch: Keeps the series that have it. May be repeated.", "repeats"],
      ["--stat <NAME>", "cloudwatch: Sum, Minimum, Maximum, SampleCount, p99 and so on. (default: Average)"],
      ["--region <REGION>", "cloudwatch: The region. (default: that of your AWS settings)"],
    ],
    act: lazy(() => import("./pull.ts"))("pull"),
  },
  {
    usage: "inspect <input...>",
    about: "Say how the input would be read, and store nothing.",
    groups: ["reading", "selecting", "preparing"],
    act: lazy(() => import("./inspect.ts"))("inspect"),
  },
  {
    usage: "query <sql>",
    about: "Read the result tables with SQL.",
    flags: [["--format <table|csv|json>", "How to print the rows. (default: table)", choice(["table", "csv", "json"])]],
    act: lazy(() => import("./query.ts"))("query"),
  },
  {
    usage: "runs",
    about: "List the finished runs, newest first.",
    act: lazy(() => import("./runs.ts"))("runs"),
  },
  {
    usage: "report",
    about: "Print the path of the newest run's report.",
    flags: [
      ["--run <ID>", "The report of this run instead."],
      ["--open", "Opens it in the browser."],
    ],
    act: lazy(() => import("./report.ts"))("report"),
  },
  {
    usage: "mute",
    about: "Keep a job quiet about a span of time, such as maintenance, or about one incident.",
    flags: [
      ["--from <TIME>", "The start of the span. Without an offset, it is in the --timezone of the job's runs.", time],
      ["--to <TIME>", "Its end.", time],
      [
        "--match <KEY=VALUE>",
        "Only the series with this label, metric or series_id; a * at the end stands for any rest. Repeat it for more values of one key, or for further keys that must match too.",
        "repeats",
      ],
      ["--incident <N>", "Mutes this incident instead."],
      ["--reason <TEXT>", "Kept with the mute."],
      ["--list", "Lists the job's mutes."],
      ["--remove <ID>", "Removes one."],
    ],
    act: lazy(() => import("./mute.ts"))("mute"),
  },
  {
    usage: "withdraw [file...]",
    about: "Take a wrong file out of a job's history, as if it had never been read. Alone, list the history's files.",
    flags: [
      ["--run <ID>", "The version that this run read, instead of the last. Without a file, all that it read."],
      ["--undo", "Makes a withdrawn file count again, within a week."],
    ],
    act: lazy(() => import("./withdraw.ts"))("withdraw"),
  },
  {
    usage: "prune",
    about: "Delete old runs. Each task's newest run stays, and with it the newest model.",
    flags: [
      ["--keep <N>", "Keeps each job's N newest runs.", count],
      ["--older-than <LENGTH>", "Deletes only runs that finished longer ago than this, such as 30d.", age],
      ["--expired", "Deletes a history's expired and withdrawn points now, instead of after a week."],
      ["--dry-run", "Lists the runs, and deletes nothing."],
    ],
    act: lazy(() => import("./prune.ts"))("prune"),
  },
  {
    usage: "demo",
    about: "Generate a synthetic fleet with planted incidents, and run on it. Takes the flags of run.",
    groups: clusterTask.command.groups,
    flags: [["--save <FILE>", "Keeps the generated fleet as this CSV file."]],
    act: lazy(() => import("./demo.ts"))("demo"),
  },
];
