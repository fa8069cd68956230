// A synthesized stack, running on this machine. docs/deploy.md lists what stands in for each service.

import type { Server } from "node:http";
import { devNull } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { type CloudStores, cloudStores } from "../shared/cloud/clients.ts";
import { OUTPUT_MARK, type StackOutput } from "../shared/cloud/deployment.ts";
import { s3Objects } from "../shared/stores/s3.ts";
import { Athena } from "./athena.ts";
import { type Backends, createStorage, startStorage } from "./backends.ts";
import { CloudWatch } from "./cloudwatch.ts";
import { Events } from "./events.ts";
import {
  type Call,
  createGateway,
  errorReply,
  jsonReply,
  listen,
  type Reply,
  type Service,
  xmlReply,
} from "./gateway.ts";
import { Glue } from "./glue.ts";
import { Lambda, type Outcome } from "./lambda.ts";
import { Policies } from "./policies.ts";
import { StepFunctions } from "./step-functions.ts";
import { REGION, type Template } from "./template.ts";

/** Each stands between a caller and what it calls, and may fail, repeat or hold back the call. */
export interface Faults {
  request?(call: Call, pass: () => Promise<Reply>): Promise<Reply>;
  task?(event: unknown, pass: () => Promise<Outcome>): Promise<Outcome>;
}

export class Cloud {
  readonly template: Template;
  readonly output: StackOutput;
  readonly stores: CloudStores;
  readonly worker: Lambda;
  readonly starter: Lambda;
  readonly events: Events;
  readonly machine: StepFunctions;
  readonly glue: Glue;
  readonly cloudWatch = new CloudWatch();
  /** The requests of the stack's own functions. */
  readonly calls: Pick<Call, "caller" | "service" | "operation" | "path">[] = [];
  readonly denied: string[] = [];
  readonly announced: { type: string; detail: Record<string, unknown> }[] = [];
  /** What was published to SNS. */
  readonly notified: { topic: string; subject: string; message: string }[] = [];
  /** The values in Secrets Manager, by name. */
  readonly secrets = new Map<unknown, string>();
  faults: Faults = {};
  readonly #gateway: Server;
  readonly #backends: Backends;
  readonly #policies: Policies;
  readonly #services: Readonly<Record<string, Service>>;

  /** Points this process's AWS clients, and those of its children, at the emulators. */
  static async start(
    template: Template,
    startBackends: (gatewayPort: number) => Promise<Backends> = startStorage,
  ): Promise<Cloud> {
    const gateway = createGateway((call) => cloud.#serve(call));
    const port = await listen(gateway);
    for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
    Object.assign(process.env, {
      AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`,
      AWS_ACCESS_KEY_ID: "owner",
      AWS_SECRET_ACCESS_KEY: "emulated",
      AWS_REGION: REGION,
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
      // A profile's own endpoints must not apply.
      AWS_CONFIG_FILE: devNull,
      AWS_SHARED_CREDENTIALS_FILE: devNull,
    });
    const cloud: Cloud = new Cloud(template, gateway, await startBackends(port));
    await createStorage(template, cloud.stores);
    return cloud;
  }

  private constructor(template: Template, gateway: Server, backends: Backends) {
    this.template = template;
    this.#gateway = gateway;
    this.#backends = backends;
    this.#policies = new Policies(template);
    this.output = JSON.parse(
      Object.values(template.outputs).find(({ Description }) => Description?.startsWith(OUTPUT_MARK))?.Value ?? "",
    );
    this.stores = cloudStores(this.output);
    [this.worker, this.starter] = Lambda.all(template, String(process.env.AWS_ENDPOINT_URL));
    this.events = new Events(template, this.starter);
    this.glue = new Glue(template);
    const [{ DefinitionString }] = template.all<{ DefinitionString: string }>("StepFunctions::StateMachine");
    const invoke = (event: unknown): Promise<Outcome> => {
      const pass = (): Promise<Outcome> => this.worker.invoke(event);
      return this.faults.task?.(event, pass) ?? pass();
    };
    this.machine = new StepFunctions(DefinitionString, invoke, (detail) =>
      this.events.publish({ source: "aws.states", "detail-type": "Step Functions Execution Status Change", detail }),
    );
    const athena = new Athena(this.glue, this.stores.objects);
    this.#services = {
      states: (call) => this.machine.serve(call),
      glue: (call) => this.glue.serve(call),
      athena: (call) => athena.serve(call),
      events: async (call) => this.#putEvents(call),
      monitoring: async (call) => this.cloudWatch.serve(call),
      sqs: (call) => this.events.serve(call),
      sns: async (call) => this.#publish(call),
      secretsmanager: async ({ input }) => jsonReply({ SecretString: this.secrets.get(input.SecretId) }),
      lambda: (call) => this.#invoke(call),
      cloudformation: async (call) => this.#describeStack(call),
      ...backends.services,
    };
  }

  /** Uploads a file, whose event is lost. */
  upload(key: string, body: Uint8Array | string): Promise<void> {
    return s3Objects(this.stores.s3, this.output.inputBucket).put(key, Buffer.from(body));
  }

  /** Uploads a file, and returns the event that S3 has published for it. */
  async drop(key: string, body: Uint8Array | string): Promise<object> {
    const { inputBucket } = this.output;
    await this.upload(key, body);
    const detail = { bucket: { name: inputBucket }, object: { key, sequencer: process.hrtime.bigint().toString(16) } };
    const event = { source: "aws.s3", "detail-type": "Object Created", time: new Date().toISOString(), detail };
    this.events.publish(event);
    return event;
  }

  /** Delivers events until none waits and nothing runs. Delayed messages arrive last, without their delay, or stay. */
  async settle(delayed: "arrive" | "stay" = "arrive"): Promise<void> {
    for (;;) {
      if (this.events.waiting > 0) await this.events.deliver();
      else if (this.machine.executions.some(({ status }) => status === "RUNNING")) await sleep(20);
      else if (delayed === "arrive" && this.events.delayed.length > 0) this.events.release();
      else return;
    }
  }

  async stop(): Promise<void> {
    for (const lambda of [this.worker, this.starter]) lambda.kill("all");
    this.#gateway.close().closeAllConnections();
    await this.#backends.stop();
  }

  async #serve(call: Call): Promise<Reply> {
    const { caller, service, operation, path } = call;
    const pass = (): Promise<Reply> => this.#services[service](call);
    if (caller !== this.worker.role && caller !== this.starter.role) return pass();
    this.calls.push({ caller, service, operation, path });
    const missing = this.#policies.missing(call);
    if (missing === undefined) return this.faults.request?.(call, pass) ?? pass();
    this.denied.push(missing);
    return errorReply(call, "AccessDenied", missing, 403);
  }

  #putEvents({ input }: Call): Reply {
    const entries = input.Entries as { DetailType: string; Detail: string }[];
    for (const { DetailType, Detail } of entries) this.announced.push({ type: DetailType, detail: JSON.parse(Detail) });
    return jsonReply({ FailedEntryCount: 0, Entries: entries.map(() => ({ EventId: crypto.randomUUID() })) });
  }

  #publish(call: Call): Reply {
    const { TopicArn: topic, Subject: subject = "", Message: message } = call.input as Record<string, string>;
    if (!/^[ -~]{0,99}$/.test(subject)) return errorReply(call, "InvalidParameter", "Invalid parameter: Subject");
    this.notified.push({ topic, subject, message });
    const result = `<PublishResult><MessageId>${crypto.randomUUID()}</MessageId></PublishResult>`;
    return xmlReply(`<PublishResponse>${result}</PublishResponse>`);
  }

  async #invoke({ path, body }: Call): Promise<Reply> {
    const { result, error } = await (path.includes(this.starter.name) ? this.starter : this.worker).invoke(
      JSON.parse(String(body)),
    );
    return error ? jsonReply(error, 200, { "x-amz-function-error": "Unhandled" }) : jsonReply(result);
  }

  #describeStack(call: Call): Reply {
    const name = call.input.StackName;
    if (name !== this.template.stackName)
      return errorReply(call, "ValidationError", `Stack with id ${name} does not exist`);
    const outputs = Object.values(this.template.outputs).map(
      ({ Description, Value }) =>
        `<member><Description>${Description?.replaceAll("<", "&lt;")}</Description><OutputValue>${Value}</OutputValue></member>`,
    );
    const stacks = `<Stacks><member><Outputs>${outputs.join("")}</Outputs></member></Stacks>`;
    return xmlReply(
      `<DescribeStacksResponse><DescribeStacksResult>${stacks}</DescribeStacksResult></DescribeStacksResponse>`,
    );
  }
}
