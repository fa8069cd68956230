import { CloudFormationClient, DescribeStacksCommand } from "@aws-sdk/client-cloudformation";
import { type CloudStores, cloudStores, PATIENT } from "../../shared/cloud/clients.ts";
import { OUTPUT_MARK, type StackOutput } from "../../shared/cloud/deployment.ts";
import { errorCode, InputError, SeriesFlockError } from "../../shared/core/errors.ts";
import { listed, quoted } from "../../shared/core/wording.ts";
import type { Flags } from "../command.ts";

export type Stack = [stores: CloudStores, output: StackOutput];

/** Lends the deployment that `--stack` names, and words what AWS refuses as a message for the user. */
export async function withStack<T>({ stack = "", store }: Flags, use: (...stack: Stack) => Promise<T>): Promise<T> {
  if (store !== undefined) throw new InputError("--store is a local folder, and --stack is on AWS. Give only one.");
  try {
    const output = await findOutput(stack);
    return await use(cloudStores(output), output);
  } catch (cause) {
    if (cause instanceof SeriesFlockError || !(cause instanceof Error)) throw cause;
    const { name, message } = cause;
    const needs = `--stack needs AWS credentials and a region (${message}). Set AWS_PROFILE or AWS_REGION.`;
    if (name === "CredentialsProviderError" || message === "Region is missing") throw new InputError(needs, { cause });
    const refused = `A request to AWS for the stack ${stack} failed with ${errorCode(cause) ?? name}: ${message}`;
    throw "$metadata" in cause ? new SeriesFlockError(refused, { cause }) : cause;
  }
}

/** A stack with several deployments is named as `Stack/ConstructId`. */
async function findOutput(name: string): Promise<StackOutput> {
  const [StackName, id] = name.split("/");
  if (!StackName) throw new InputError("--stack needs the name of a CloudFormation stack, such as SeriesFlock.");
  const client = new CloudFormationClient(PATIENT);
  const { Stacks = [] } = await client.send(new DescribeStacksCommand({ StackName })).catch(async (cause) => {
    if (cause.name !== "ValidationError") throw cause;
    const missing = `There is no stack ${quoted(StackName)} in ${await client.config.region()}.`;
    throw new InputError(`${missing} Check the name, AWS_REGION and AWS_PROFILE.`, { cause });
  });
  const all = (Stacks[0]?.Outputs ?? []).flatMap(({ Description = "", OutputValue = "" }) =>
    Description.startsWith(OUTPUT_MARK) ? [{ id: Description.slice(OUTPUT_MARK.length), json: OutputValue }] : [],
  );
  const found = all.filter((output) => id === undefined || output.id === id);
  if (found.length === 1) return JSON.parse(found[0].json);
  if (all.length === 0)
    throw new InputError(`The stack ${StackName} holds no SeriesFlock construct, or has not finished deploying.`);
  const names = all.map((output) => `${StackName}/${output.id}`);
  throw new InputError(`Say which deployment: --stack takes ${listed(names)}.`);
}
