import { execSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { Stage } from "aws-cdk-lib";
import { Code } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { JOBS_FILE, type Job, type WorkerConfig } from "../shared/cloud/deployment.ts";
import { errorMessage, InputError } from "../shared/core/errors.ts";

const require = createRequire(import.meta.url);

/** A function's bundle, with the jobs beside it. */
export function functionCode(scope: Construct, name: string, jobs: Readonly<Record<string, Job>>): Code {
  const folder = workFolder(scope, `${name}-${scope.node.addr}`);
  copyFileSync(require.resolve(`#functions/${name}`), join(folder, "index.mjs"));
  writeFileSync(join(folder, JOBS_FILE), JSON.stringify(jobs));
  return Code.fromAsset(folder);
}

/** DuckDB's binary for Lambda, in the version that this package was installed with. */
export function duckdbCode(scope: Construct, { architecture }: WorkerConfig): { code: Code; version: string } {
  const fromApi = createRequire(require.resolve("@duckdb/node-api"));
  const fromBindings = createRequire(fromApi.resolve("@duckdb/node-bindings"));
  const { version } = fromBindings("./package.json");
  const name = `@duckdb/node-bindings-linux-${architecture === "arm64" ? "arm64" : "x64"}`;
  const installed = (fromBindings.resolve.paths(name) ?? []).map((folder) => join(folder, name)).find(existsSync);
  const code = Code.fromAsset(installed ?? install(scope, name, version), { assetHash: `${name}@${version}` });
  return { code, version };
}

/** npm installs only the binary for the machine that it runs on, unless it is forced. */
function install(scope: Construct, name: string, version: string): string {
  const folder = workFolder(scope, `${name.replace(/\W/g, "")}-${version}`);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, dependencies: { [name]: version } }));
  const command = "npm install --prefix . --force --ignore-scripts --prefer-offline --no-audit --no-fund";
  try {
    execSync(command, { cwd: folder, stdio: "pipe" });
  } catch (cause) {
    throw new InputError(
      `The workers need ${name}@${version}, which npm could not install (${errorMessage(cause)}). Check that npm reaches its registry.`,
    );
  }
  return join(folder, "node_modules", name);
}

function workFolder(scope: Construct, name: string): string {
  const folder = resolve(Stage.of(scope)?.outdir ?? "cdk.out", "seriesflock", name);
  mkdirSync(folder, { recursive: true });
  return folder;
}
