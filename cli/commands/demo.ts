import { clusterTask } from "../../shared/tasks/cluster/task.ts";
import type { CommandDefinition } from "../command.ts";

export const demo: CommandDefinition = {
  usage: "demo",
  about: "Generate a synthetic fleet with planted incidents, and run on it. Takes the flags of run.",
  groups: clusterTask.command.groups,
  flags: [["--save <FILE>", "Keeps the generated fleet as this CSV file."]],
  async act({ flags, settings }) {
    const { DEMO_SETTINGS, saveDemoFile, withDemoFile } = await import("../demo-fleet.ts");
    process.stderr.write(
      "This fleet is synthetic: a week of generated CPU use, with four planted incidents. No real host was measured.\n",
    );
    const chunk = settings.align === undefined ? DEMO_SETTINGS.chunk : undefined;
    // Not by the command run, which would post these incidents to SERIESFLOCK_NOTIFY.
    const { performTask } = await import("../task.ts");
    const runOn = (path: string): Promise<void> =>
      performTask(clusterTask, { operands: [path], flags, settings: { chunk, ...settings } });
    await (typeof flags.save === "string" ? runOn(saveDemoFile(flags.save)) : withDemoFile(runOn));
  },
};
