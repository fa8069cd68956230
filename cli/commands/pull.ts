import type { CommandDefinition } from "../command.ts";

export const pull: CommandDefinition = {
  usage: "pull <source>",
  about: "Save metrics from prometheus or cloudwatch as files that run reads. Pulling again adds only what is new.",
  flags: [
    ["--out <DIR>", "The folder for the files."],
    ["--last <LENGTH>", "How far back to pull, such as 14d."],
    ["--until <TIME>", "Where --last counts back from, such as 2026-03-01T12:00Z. (default: now)"],
    ["--step <LENGTH>", "The time between points. (default: the folder's, or 5m)"],
    [
      "--late <LENGTH>",
      "How late a point may arrive and still be picked up. (default: 3h, or three of the metric's steps)",
    ],
    ["--dry-run", "Says what would be asked for, and what CloudWatch would charge. Fetches no points."],
    ["--url <URL>", "prometheus: The server."],
    ["--query <PROMQL>", "prometheus: An expression, or NAME=PROMQL. May be repeated.", "repeats"],
    ["--timeout <LENGTH>", "prometheus: A request that goes unanswered this long is halved. (default: 1m)"],
    ["--namespace <NS>", "cloudwatch: A namespace, such as AWS/EC2."],
    ["--metric <A,B>", "cloudwatch: The metrics' names. May be repeated.", "repeats"],
    ["--dimension <NAME[=VALUE]>", "cloudwatch: Keeps the series that have it. May be repeated.", "repeats"],
    ["--stat <NAME>", "cloudwatch: Sum, Minimum, Maximum, SampleCount, p99 and so on. (default: Average)"],
    ["--region <REGION>", "cloudwatch: The region. (default: that of your AWS settings)"],
  ],
  async act({ operands: [source], flags }) {
    const { pullIntoFolder } = await import("../pull.ts");
    await pullIntoFolder(source, flags);
  },
};
