import { type ChildProcess, fork } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { type Found, REGION, type Template } from "./template.ts";

interface FunctionProperties {
  readonly Code: { readonly S3Key: string };
  readonly Role: string;
  readonly MemorySize: number;
  readonly Layers?: readonly string[];
  readonly Environment: { readonly Variables: Readonly<Record<string, string>> };
}

export interface Outcome {
  readonly result?: unknown;
  readonly error?: { readonly errorType: string; readonly errorMessage: string };
  /** The processor time that its instance took to start. */
  readonly startMilliseconds?: number;
  readonly cpuMilliseconds?: number;
  readonly peakMiB?: number;
}

const RUNTIME = fileURLToPath(new URL("runtime.mjs", import.meta.url));
/** Further invocations wait, which spares a small machine. */
const MAX_INSTANCES = 2;

/** Runs a function's synthesized code in child processes, with its synthesized environment and no other. */
export class Lambda {
  readonly name: string;
  readonly arn: string;
  readonly role: string;
  readonly memoryMiB: number;
  readonly outcomes: Outcome[] = [];
  readonly log: string[] = [];
  readonly #bundle: string;
  readonly #environment: NodeJS.ProcessEnv;
  readonly #instances = new Set<ChildProcess>();
  readonly #idle = new Set<ChildProcess>();
  readonly #waiting: (() => void)[] = [];
  /** Each instance's temporary folder. As on Lambda, the next to start inherits that of one that died. */
  readonly #disks = new Map<ChildProcess, string>();
  readonly #disksFolder: string;
  #busy = 0;

  constructor(
    template: Template,
    { name, arn, Code, Role, MemorySize, Layers, Environment }: Found<FunctionProperties>,
    endpoint: string,
  ) {
    this.name = name;
    this.arn = arn;
    this.role = Role.slice(Role.lastIndexOf("/") + 1);
    this.memoryMiB = MemorySize;
    this.#disksFolder = join(template.folder, "disks", name);
    this.#bundle = join(template.asset(Code), "index.mjs");
    const layer = template
      .all<{ Content: { S3Key: string } }>("Lambda::LayerVersion")
      .find(({ name }) => Layers?.includes(name));
    const variables = Object.entries(Environment.Variables).map(([key, value]) => [
      key,
      layer ? value.replace(/^\/opt/, template.asset(layer.Content)) : value,
    ]);
    this.#environment = {
      ...Object.fromEntries(variables),
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(MemorySize),
      AWS_ACCESS_KEY_ID: this.role,
      AWS_SECRET_ACCESS_KEY: "emulated",
      AWS_REGION: REGION,
      AWS_ENDPOINT_URL: endpoint,
      AWS_EC2_METADATA_DISABLED: "true",
    };
  }

  static all(template: Template, endpoint: string): Lambda[] {
    // The CDK's own functions, for custom resources, run only during a deployment.
    return template
      .all<FunctionProperties>("Lambda::Function")
      .filter(({ Code }) => Code.S3Key)
      .map((found) => new Lambda(template, found, endpoint));
  }

  async invoke(event: unknown): Promise<Outcome> {
    if (this.#busy++ >= MAX_INSTANCES) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const [instance = this.#start()] = this.#idle;
    this.#idle.delete(instance);
    const outcome = await new Promise<Outcome>((resolve) => {
      instance.once("message", resolve);
      instance.once("exit", () =>
        resolve({ error: { errorType: "Runtime.ExitError", errorMessage: "Runtime exited" } }),
      );
      instance.send({ event, now: Date.now() }, () => undefined);
    });
    instance.removeAllListeners("exit");
    if (this.#instances.has(instance) && instance.connected) this.#idle.add(instance);
    this.outcomes.push(outcome);
    this.#busy--;
    this.#waiting.shift()?.();
    return outcome;
  }

  /** The temporary folder of the first instance, the second, and so on. */
  disk(number: number): string {
    return join(this.#disksFolder, String(number));
  }

  /** Ends the instances that are at work, or all of them. */
  kill(which: "busy" | "all"): void {
    for (const instance of this.#instances) {
      if (which === "busy" && this.#idle.has(instance)) continue;
      instance.kill("SIGKILL");
      this.#instances.delete(instance);
      this.#idle.delete(instance);
    }
  }

  #start(): ChildProcess {
    const taken = [...this.#instances].filter(({ connected }) => connected).map((other) => this.#disks.get(other));
    let number = 0;
    while (taken.includes(this.disk(number))) number++;
    const env = { ...this.#environment, TMPDIR: this.disk(number) };
    mkdirSync(env.TMPDIR, { recursive: true });
    const instance = fork(RUNTIME, [this.#bundle], { env, execArgv: [], silent: true });
    this.#disks.set(instance, env.TMPDIR);
    for (const input of [instance.stdout, instance.stderr]) {
      if (input) createInterface({ input }).on("line", (line) => this.log.push(line));
    }
    this.#instances.add(instance);
    return instance;
  }
}
