import type { CommandDefinition } from "../command.ts";
import { run } from "./run.ts";

export const demo: CommandDefinition = {
  usage: "demo",
  about: "Generate a synthetic fleet and cluster it. Takes the flags of run.",
  groups: run.groups,
  async act({ flags, settings }) {
    const { DEMO_SETTINGS, withDemoFile } = await import("../demo-fleet.ts");
    process.stderr.write("This fleet is synthetic: a week of generated CPU use. No real host was measured.\n");
    const chunk = settings.align === undefined ? DEMO_SETTINGS.chunk : undefined;
    await withDemoFile((path) => run.act({ operands: [path], flags, settings: { chunk, ...settings } }));
  },
};
