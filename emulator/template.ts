// Reads a synthesized template as CloudFormation would, making up a name for each resource.

import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** The account that moto stands in for. */
const ACCOUNT = "123456789012";
export const REGION = "us-east-1";

const PSEUDO: Record<string, string> = { "AWS::AccountId": ACCOUNT, "AWS::Region": REGION, "AWS::Partition": "aws" };

export const arn = (service: string, resource: string): string => `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;

const ARNS: Record<string, (name: string) => string> = {
  "AWS::S3::Bucket": (name) => `arn:aws:s3:::${name}`,
  "AWS::IAM::Role": (name) => `arn:aws:iam::${ACCOUNT}:role/${name}`,
  "AWS::DynamoDB::Table": (name) => arn("dynamodb", `table/${name}`),
  "AWS::Lambda::Function": (name) => arn("lambda", `function:${name}`),
  "AWS::StepFunctions::StateMachine": (name) => arn("states", `stateMachine:${name}`),
};

interface Resource {
  readonly Type: string;
  readonly Properties?: {
    readonly Name?: string;
    readonly FunctionName?: unknown;
    readonly DatabaseInput?: { readonly Name: string };
  };
}

export type Found<Properties> = Properties & { readonly name: string; readonly arn: string };

export class Template {
  readonly folder: string;
  readonly stackName: string;
  readonly #resources: Record<string, Resource>;
  readonly outputs: Record<string, { readonly Description?: string; readonly Value: string }>;

  constructor(folder: string, stackName: string) {
    const { Resources, Outputs } = JSON.parse(readFileSync(join(folder, `${stackName}.template.json`), "utf8"));
    this.folder = folder;
    this.stackName = stackName;
    this.#resources = Resources;
    this.outputs = this.#resolve(Outputs) as Template["outputs"];
  }

  /** The properties of every resource of a type, such as `S3::Bucket`, with all references filled in. */
  all<Properties = object>(type: string): Found<Properties>[] {
    return Object.entries(this.#resources)
      .filter(([, { Type }]) => Type === `AWS::${type}`)
      .map(([id, { Properties }]) => ({
        ...(this.#resolve(Properties) as Properties),
        name: this.#name(id),
        arn: this.#arn(id),
      }));
  }

  /** The folder that a function's or a layer's archive is made from. */
  asset({ S3Key }: { readonly S3Key: string }): string {
    const { files } = JSON.parse(readFileSync(join(this.folder, `${this.stackName}.assets.json`), "utf8"));
    return resolve(this.folder, files[S3Key.replace(".zip", "")].source.path);
  }

  #name(id: string): string {
    const { Name, DatabaseInput } = this.#resources[id].Properties ?? {};
    return Name ?? DatabaseInput?.Name ?? id.toLowerCase();
  }

  #arn(id: string): string {
    const { Type } = this.#resources[id];
    return ARNS[Type]?.(this.#name(id)) ?? arn(Type.split("::")[1].toLowerCase(), this.#name(id));
  }

  #ref(id: string): string {
    const { Type, Properties } = this.#resources[id] ?? {};
    if (Type === "AWS::Lambda::Version") return arn("lambda", `function:${this.#resolve(Properties?.FunctionName)}:1`);
    return PSEUDO[id] ?? (/::(StateMachine|Topic)$/.test(Type) ? this.#arn(id) : this.#name(id));
  }

  #resolve(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => this.#resolve(item));
    const fields = Object.entries(value).map(([key, item]) => [key, this.#resolve(item)] as const);
    const [name, argument] = fields[0] ?? [];
    const [first, second] = Array.isArray(argument) ? argument : [argument];
    switch (name) {
      case "Ref":
        return this.#ref(first);
      case "Fn::GetAtt":
        return second === "Arn" ? this.#arn(first) : this.#name(first);
      case "Fn::Join":
        return second.join(first);
      case "Fn::Split":
        return second.split(first);
      case "Fn::Select":
        return second[first];
      default:
        return Object.fromEntries(fields);
    }
  }
}
