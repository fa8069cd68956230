import { type ITopic, Subscription, SubscriptionProtocol, Topic } from "aws-cdk-lib/aws-sns";
import { Construct } from "constructs";
import type { NotifyProps } from "./props.ts";

/** The topic that is told of new incidents, with the addresses that it writes to. */
export class Notify extends Construct {
  readonly topic: ITopic;

  constructor(scope: Construct, id: string, { emails = [], topic }: NotifyProps) {
    super(scope, id);
    this.topic = topic ?? new Topic(this, "Topic", { displayName: "seriesflock", enforceSSL: true });
    for (const endpoint of new Set(emails)) {
      new Subscription(this, endpoint, { topic: this.topic, protocol: SubscriptionProtocol.EMAIL, endpoint });
    }
  }
}
