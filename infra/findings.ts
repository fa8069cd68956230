import { Validations } from "aws-cdk-lib";
import type { IConstruct } from "constructs";

/** Tells cdk-nag, in an app that runs it, why one of its rules does not apply here. */
export function explainFindings(scope: IConstruct, rules: readonly string[], reason: string): void {
  for (const rule of rules) Validations.of(scope).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}
