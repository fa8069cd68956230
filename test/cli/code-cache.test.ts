import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { workspace } from "../support/workspace.ts";

/** A copy of the command line, with no cache yet. */
function install() {
  const { folder, file } = workspace();
  file("package.json", '{"type": "module"}');
  for (const name of ["main.js", "bundle.cjs"]) cpSync(join("dist/cli", name), join(folder, name));
  const version = () => {
    const { status, stdout, stderr } = spawnSync(process.execPath, [join(folder, "main.js"), "--version"], {
      encoding: "utf8",
    });
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: "" });
  };
  const caches = () => readdirSync(join(folder, "code-cache")).map((name) => join(folder, "code-cache", name));
  return { folder, file, version, caches };
}

it("keeps its compiled code once, and again if that is damaged", () => {
  const { version, caches } = install();
  version();
  const [cache] = caches();
  const written = statSync(cache).mtimeMs;
  version();
  expect([caches(), statSync(cache).mtimeMs]).toEqual([[cache], written]);

  const damaged = readFileSync(cache).fill(255, 1000, 5000);
  writeFileSync(cache, damaged);
  version();
  expect(readFileSync(cache).equals(damaged)).toBe(false);
});

it("does not run the code of an earlier build of the same length", () => {
  const { folder, version, caches } = install();
  const bundle = join(folder, "bundle.cjs");
  const source = readFileSync(bundle, "latin1");
  writeFileSync(bundle, `${source}//a`, "latin1");
  version();
  writeFileSync(bundle, `${source}//b`, "latin1");
  version();
  expect(caches()).toHaveLength(2);
});

it("works where it cannot keep its compiled code", () => {
  const { file, version } = install();
  file("code-cache", "a file is in the folder's way");
  version();
  version();
});
