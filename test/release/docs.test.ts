import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { readmeBlock } from "../support/readme.ts";
import { CLI, workspace } from "../support/workspace.ts";

const PAGES = ["README.md", ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []))];
const textOf = (page) => readFileSync(page, "utf8");

/** Blocks that start with npm set up or test the checkout; .ci/run does the same. */
const scriptOf = (page) =>
  [...textOf(page).matchAll(/^```sh\n(?!npm )(.*?)^```$/gms)].map(([, commands]) => commands).join("");

const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

describe("the docs", () => {
  it.each(PAGES.filter(scriptOf))("have commands that work, in %s", (page) => {
    const space = workspace();
    const program = space.file(".bin/seriesflock", `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`);
    chmodSync(program, 0o755);
    const { status, stderr } = spawnSync("bash", ["-euxo", "pipefail", "-c", scriptOf(page)], {
      cwd: space.folder,
      encoding: "utf8",
      env: { ...process.env, PATH: dirname(program) + delimiter + process.env.PATH },
    });
    expect(status, stderr).toBe(0);
  });

  it("show what the demo prints, and a program that works on its fleet", () => {
    const space = workspace();
    space.file("metrics/.keep", "");
    expect(space.cli(["demo", "--save", "metrics/fleet.csv"]).stdout).toContain(readmeBlock("text"));
    const program = readmeBlock("ts").replace('"seriesflock"', JSON.stringify(resolve("dist/cli/library.js")));
    const file = space.file("example.mjs", `${program}console.log(k, odd.length > 0, report.endsWith(".html"));`);
    const { stdout, stderr } = spawnSync(process.execPath, [file], { cwd: space.folder, encoding: "utf8" });
    expect(stdout, stderr).toBe("5 true true\n");
  });

  it("link only to files and headings that exist", () => {
    const broken = PAGES.flatMap((page) =>
      [...textOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
      }),
    );
    expect(broken).toEqual([]);
  });

  it("are all listed in the README", () => {
    expect(PAGES.slice(1).filter((page) => !textOf("README.md").includes(`(${page})`))).toEqual([]);
  });
});
