import { Stack } from "aws-cdk-lib";
import { Grant, type IGrantable } from "aws-cdk-lib/aws-iam";
import { type ITopic, Subscription, SubscriptionProtocol, Topic } from "aws-cdk-lib/aws-sns";
import { Construct } from "constructs";
import type { NotifyProps } from "./props.ts";

/** The topic that is told of new incidents, with the addresses that it writes to. */
export class Notify extends Construct {
  readonly topic: ITopic;
  readonly #isGiven: boolean;

  constructor(scope: Construct, id: string, { emails = [], topic }: NotifyProps) {
    super(scope, id);
    this.topic = topic ?? new Topic(this, "Topic", { displayName: "seriesflock", enforceSSL: true });
    this.#isGiven = topic !== undefined;
    // CloudFormation looks for the topic in the stack's region, unless it is told another.
    const region = this.topic.env.region === Stack.of(this).region ? undefined : this.topic.env.region;
    for (const endpoint of new Set(emails)) {
      new Subscription(this, endpoint, { topic: this.topic, protocol: SubscriptionProtocol.EMAIL, endpoint, region });
    }
  }

  /** A topic that is given may have a KMS key that the CDK does not know. So this allows any key, for that topic alone. */
  grantPublish(grantee: IGrantable): void {
    this.topic.grantPublish(grantee);
    if (!this.#isGiven) return;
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
