import type { WindowsResult } from "../../shared/stages/windows/result.ts";
import type { CommandDefinition } from "../command.ts";

export const windows: CommandDefinition = {
  usage: "windows <input...>",
  about: "Add events to a job's event-time windows, and find where their distributions moved.",
  groups: ["reading", "windowing", "running"],
  async act(invocation) {
    const [{ performTask }, { describeDrop }] = await Promise.all([
      import("../task.ts"),
      import("../terminal/windows.ts"),
    ]);
    await performTask<WindowsResult>("windows", invocation, describeDrop);
  },
};
