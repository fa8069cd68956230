import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { createProgram } from "../../cli/program.ts";
import manifest from "../../package.json" with { type: "json" };
import { describeSettings } from "../../shared/core/settings/index.ts";
import { columnsOf } from "../../shared/tables/table.ts";
import { GROUPS, TABLES } from "../../shared/tasks/registry.ts";
import { longCsv, peakedFleet } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const RELEASED = readFileSync("test/release/surface.txt", "utf8").trim().split("\n");

const sourceOf = (path) => readFileSync(path, "utf8");

/** From the source, since types leave no trace at run time. */
function exportsOf(path) {
  const found = sourceOf(path).matchAll(/^export (?:type )?(?:\{(.*?)\}|(?:async )?(?:function|class|const) (\w+))/gms);
  return [...found].flatMap(([, list, name]) => name ?? list.match(/\w+(?=\s*(,|$))/g));
}

function fieldsOf(path, type) {
  const [body] = new RegExp(`^export (interface|class) ${type}\\b.*?^}`, "ms").exec(sourceOf(path));
  return body.match(/(?<=^ {2}readonly )\w+/gm).map((field) => `${type}.${field}`);
}

const SURFACE = {
  export: () => [
    ...Object.keys(manifest.exports).map((path) => `path ${path}`),
    ...exportsOf("cli/library.ts").map((name) => `seriesflock ${name}`),
    ...exportsOf("infra/index.ts").map((name) => `seriesflock/cdk ${name}`),
  ],
  property: () => [
    ...fieldsOf("cli/local/runner.ts", "StoreOptions"),
    ...fieldsOf("cli/local/runner.ts", "TaskOptions"),
    ...fieldsOf("cli/terminal/progress.ts", "Progress"),
    ...fieldsOf("infra/props.ts", "SeriesFlockProps"),
    ...fieldsOf("infra/series-flock.ts", "SeriesFlock"),
    ...fieldsOf("shared/cloud/deployment.ts", "JobProps"),
  ],
  command: () =>
    createProgram().commands.flatMap((command) => command.options.map(({ long }) => `${command.name()} ${long}`)),
  setting: () =>
    Object.values(GROUPS)
      .flatMap((group) => describeSettings(group))
      .flatMap(({ name, argument = "" }) =>
        /^[a-z].*\|/.test(argument) ? argument.split("|").map((choice) => `${name} ${choice}`) : name,
      ),
  column: () => TABLES.flatMap((table) => columnsOf(table).map(({ name, type }) => `${table.name}.${name} ${type}`)),
  json() {
    const space = workspace();
    const file = space.file("f.csv", longCsv(peakedFleet({ each: 3 })));
    const commands = [
      "run",
      "predict",
      "inspect",
      "windows",
      "correlate",
      "levels",
      "forecast",
      "explain --at 2026-01-05T18:00",
    ];
    return commands
      .map((words) => words.split(" "))
      .flatMap(([command, ...flags]) =>
        Object.keys(JSON.parse(space.cli([command, file, ...flags, "--json"]).stdout)).map(
          (field) => `${command} ${field}`,
        ),
      );
  },
};

describe.each(Object.entries(SURFACE))("each released %s", (kind, find) => {
  it("is still there, and each new one is recorded", () => {
    const current = find().map((entry) => `${kind} ${entry}`);
    const gone = RELEASED.filter((line) => line.startsWith(`${kind} `) && !current.includes(line));
    expect(gone, "Users' programs rely on these. Bring them back.").toEqual([]);
    const added = current.filter((line) => !RELEASED.includes(line));
    expect(added, "If these are meant to last, add them to test/release/surface.txt.").toEqual([]);
  });
});
