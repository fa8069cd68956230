// Checks each request against the IAM policies in the template, so that a missing grant fails here and not on AWS.

import type { Call } from "./gateway.ts";
import { arn, type Template } from "./template.ts";

interface Statement {
  readonly Effect: string;
  readonly Action: string | string[];
  readonly Resource: string | string[];
  /** The only one that the construct uses. */
  readonly Condition?: { readonly StringLike: { readonly "s3:prefix": string | string[] } };
}

/** An action, and the resource that it is checked on. */
type Need = readonly [string, string];

/** What AWS's Service Authorization Reference asks for each request that the functions make. */
function needsOf({ service, operation, path, input, body }: Call): Need[] {
  const action = `${service}:${operation}`;
  switch (service) {
    case "s3": {
      const target = `arn:aws:s3:::${path.slice(1).replace(/\/$/, "")}`;
      if (operation !== "DeleteObjects") return [[action, target]];
      return [...String(body).matchAll(/<Key>(.*?)<\/Key>/g)].map(([, key]) => ["s3:DeleteObject", `${target}/${key}`]);
    }
    case "dynamodb":
      return [[action, arn(service, `table/${input.TableName ?? Object.keys(Object(input.RequestItems))}`)]];
    case "states":
      return [[action, String(input.stateMachineArn ?? input.executionArn)]];
    case "glue":
      return ["catalog", `database/${input.DatabaseName}`, `table/${input.DatabaseName}/${input.TableName}`].map(
        (resource) => [action, arn(service, resource)],
      );
    case "events":
      return [[action, arn(service, "event-bus/default")]];
    case "sqs":
      return [[action, arn(service, String(input.QueueUrl))]];
    case "monitoring":
      return [[`cloudwatch:${operation}`, "*"]];
    case "sns":
      return [[action, String(input.TopicArn)]];
    case "secretsmanager":
      // An ARN ends in six random characters, which a grant by name matches like this.
      return [[action, arn(service, `secret:${input.SecretId}-??????`)]];
    default:
      return [[action, "an unknown resource"]];
  }
}

const matches = (patterns: string | string[], text: string): boolean =>
  [patterns].flat().some((pattern) => {
    const literals = pattern.split("*").map((part) => part.replace(/\W/g, "\\$&"));
    return new RegExp(`^${literals.join(".*")}$`, "s").test(text);
  });

export class Policies {
  /** By role. */
  readonly #statements = new Map<string, Statement[]>();

  constructor(template: Template) {
    for (const { name } of template.all("IAM::Role")) this.#statements.set(name, []);
    for (const { Roles, PolicyDocument } of template.all<{
      Roles: string[];
      PolicyDocument: { Statement: Statement[] };
    }>("IAM::Policy")) {
      for (const role of Roles) this.#statements.get(role)?.push(...PolicyDocument.Statement);
    }
  }

  /** What the caller lacks, if anything. A caller that is no role of the stack is its owner. */
  missing(call: Call): string | undefined {
    const statements = this.#statements.get(call.caller);
    const lacking =
      statements &&
      needsOf(call).find(
        ([action, resource]) =>
          !statements.some(
            ({ Effect, Action, Resource, Condition }) =>
              Effect === "Allow" &&
              matches(Action, action) &&
              matches(Resource, resource) &&
              (!Condition || matches(Condition.StringLike["s3:prefix"], String(call.input.prefix ?? ""))),
          ),
      );
    return lacking && `${call.caller} is not allowed ${lacking[0]} on ${lacking[1]}`;
  }
}
