import { Stack } from "aws-cdk-lib";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import { type ISecret, Secret } from "aws-cdk-lib/aws-secretsmanager";
import { type ITopic, Subscription, SubscriptionProtocol, Topic } from "aws-cdk-lib/aws-sns";
import type { Construct } from "constructs";
import type { NotifyProps } from "./props.ts";

/** Who is told of incidents. */
export interface Receivers {
  readonly topic?: ITopic;
  /** Holds the webhook's URL. */
  readonly secret?: ISecret;
}

export function addReceivers(scope: Construct, { emails = [], topic: given, webhook }: NotifyProps): Receivers {
  const secret = typeof webhook === "string" ? secretNamed(scope, webhook) : webhook;
  if (!given && emails.length === 0) return { secret };
  const topic = given ?? new Topic(scope, "Topic", { displayName: "seriesflock", enforceSSL: true });
  // CloudFormation looks for the topic in the stack's region, unless it is told another.
  const region = topic.env.region === Stack.of(scope).region ? undefined : topic.env.region;
  for (const endpoint of new Set(emails))
    new Subscription(scope, endpoint, { topic, protocol: SubscriptionProtocol.EMAIL, endpoint, region });
  return { topic, secret };
}

/** A topic that is given may have a KMS key that the CDK does not know. So this allows any key, for that topic alone. */
export function grantTopicKey(grantee: Construct & IGrantable, { env, topicArn }: ITopic): void {
  const keys = { service: "kms", region: env.region, account: "*", resource: "key", resourceName: "*" };
  Grant.addToPrincipal({
    grantee,
    actions: ["kms:GenerateDataKey", "kms:Decrypt"],
    resourceArns: [Stack.of(grantee).formatArn(keys)],
    conditions: {
      StringLike: { "kms:ViaService": "sns.*" },
      StringEquals: { "kms:EncryptionContext:aws:sns:topicArn": topicArn },
    },
  });
}

const secretNamed = (scope: Construct, name: string): ISecret =>
  name.startsWith("arn:")
    ? Secret.fromSecretCompleteArn(scope, "Webhook", name)
    : Secret.fromSecretNameV2(scope, "Webhook", name);
