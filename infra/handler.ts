import { RemovalPolicy, Stack } from "aws-cdk-lib";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, type FunctionOptions, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import { type Deployment, VARIABLES } from "../shared/cloud/deployment.ts";
import { functionCode } from "./code.ts";
import type { CheckedProps } from "./props.ts";
import type { Storage } from "./storage.ts";

/** What the functions are deployed with. */
export interface Setup extends CheckedProps {
  readonly deployment: Deployment;
  readonly storage: Storage;
}

/** A function whose role starts with nothing but its own log group. */
export function addHandler(
  scope: Construct,
  name: string,
  { deployment, jobs }: Setup,
  props: FunctionOptions,
): Lambda {
  const logGroup = new LogGroup(scope, "Logs", {
    retention: RetentionDays.THREE_MONTHS,
    removalPolicy: RemovalPolicy.DESTROY,
  });
  const role = new Role(scope, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") });
  logGroup.grantWrite(role);
  return new Lambda(scope, "Function", {
    ...props,
    code: functionCode(scope, name, jobs),
    handler: "index.handler",
    runtime: Runtime.NODEJS_24_X,
    architecture: deployment.architecture === "arm64" ? Architecture.ARM_64 : Architecture.X86_64,
    environment: { ...props.environment, [VARIABLES.deployment]: Stack.of(scope).toJsonString(deployment) },
    logGroup,
    role,
  });
}
