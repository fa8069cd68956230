import { Stack } from "aws-cdk-lib";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import { type ISecret, Secret } from "aws-cdk-lib/aws-secretsmanager";
import { type ITopic, Subscription, SubscriptionProtocol, Topic } from "aws-cdk-lib/aws-sns";
import { Construct } from "constructs";
import type { NotifyProps } from "./props.ts";

/** Who is told of incidents: a topic, with the addresses that it writes to, and a webhook. */
export class Notify extends Construct {
  readonly topic?: ITopic;
  /** The name or ARN of the webhook's secret. */
  readonly webhook?: string;
  readonly #secret?: ISecret;
  readonly #isGiven: boolean;

  constructor(scope: Construct, id: string, { emails = [], topic, webhook }: NotifyProps) {
    super(scope, id);
    this.#secret = typeof webhook === "string" ? secretNamed(this, webhook) : webhook;
    this.webhook = this.#secret && (this.#secret.secretFullArn ?? this.#secret.secretName);
    this.#isGiven = topic !== undefined;
    if (!topic && emails.length === 0) return;
    this.topic = topic ?? new Topic(this, "Topic", { displayName: "seriesflock", enforceSSL: true });
    // CloudFormation looks for the topic in the stack's region, unless it is told another.
    const region = this.topic.env.region === Stack.of(this).region ? undefined : this.topic.env.region;
    for (const endpoint of new Set(emails)) {
      new Subscription(this, endpoint, { topic: this.topic, protocol: SubscriptionProtocol.EMAIL, endpoint, region });
    }
  }

  /** A topic that is given may have a KMS key that the CDK does not know. So this allows any key, for that topic alone. */
  grantPublish(grantee: IGrantable): void {
    this.#secret?.grantRead(grantee);
    this.topic?.grantPublish(grantee);
    if (!this.topic || !this.#isGiven) return;
    const keys = { service: "kms", region: this.topic.env.region, account: "*", resource: "key", resourceName: "*" };
    Grant.addToPrincipal({
      grantee,
      actions: ["kms:GenerateDataKey", "kms:Decrypt"],
      resourceArns: [Stack.of(this).formatArn(keys)],
      conditions: {
        StringLike: { "kms:ViaService": "sns.*" },
        StringEquals: { "kms:EncryptionContext:aws:sns:topicArn": this.topic.topicArn },
      },
    });
  }
}

const secretNamed = (scope: Construct, name: string): ISecret =>
  name.startsWith("arn:")
    ? Secret.fromSecretCompleteArn(scope, "Webhook", name)
    : Secret.fromSecretNameV2(scope, "Webhook", name);
