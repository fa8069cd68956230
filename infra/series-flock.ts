import { CfnOutput, Stack } from "aws-cdk-lib";
import type { IAlarm } from "aws-cdk-lib/aws-cloudwatch";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { IStateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import { type Deployment, OUTPUT_MARK, type StackOutput } from "../shared/cloud/deployment.ts";
import { addCatalog } from "./catalog.ts";
import { addMonitoring } from "./monitoring.ts";
import { addReceivers } from "./notify.ts";
import { checkProps, type SeriesFlockProps } from "./props.ts";
import { addPipeline } from "./state-machine.ts";
import { addStorage } from "./storage.ts";
import { addTriggers } from "./triggers.ts";
import { addWorkers } from "./workers.ts";

/** Runs seriesflock jobs when files are dropped or schedules fire, and shows their results in Athena. */
export class SeriesFlock extends Construct {
  /** A file in a job's folder in here starts that job. */
  readonly inputBucket: IBucket;
  /** Holds the tables and the reports. */
  readonly resultsBucket: IBucket;
  readonly stateMachine: IStateMachine;
  /** The name of the Glue database and of the Athena workgroup, and the `deployment` field of events. */
  readonly name: string;
  readonly alarms: readonly IAlarm[];

  constructor(scope: Construct, id: string, props: SeriesFlockProps = {}) {
    super(scope, id);
    const checked = checkProps(props);
    // Athena wants lower case and underscores.
    const path = this.node.path.toLowerCase().replace(/[^a-z0-9]+/g, "_");
    const { name = path.slice(-100), concurrency, memoryMiB, architecture } = checked;
    // A part's name is in the logical id of each resource in it.
    const part = (id: string): Construct => new Construct(this, id);
    const storage = addStorage(part("Storage"), checked);
    const { database, workgroup } = addCatalog(part("Catalog"), name, storage.results, checked.scanLimitGiB);
    const deployment: Deployment = {
      ...{ name, concurrency, memoryMiB, architecture },
      inputBucket: storage.input.bucketName,
      resultsBucket: storage.results.bucketName,
      table: storage.table.tableName,
      database,
    };
    const setup = { ...checked, deployment, storage };
    const worker = addWorkers(part("Workers"), setup);
    const machine = addPipeline(part("Pipeline"), worker, concurrency);
    const receivers = checked.notify && addReceivers(part("Notify"), checked.notify);
    const stack = `${Stack.of(this).stackName}/${id}`;
    const triggers = addTriggers(part("Triggers"), { ...setup, ...receivers, machine, stack });
    this.alarms = addMonitoring(part("Monitoring"), setup, { ...triggers, machine, worker });

    const [starter, stateMachine] = [triggers.starter.functionName, machine.stateMachineArn];
    const output: StackOutput = { ...deployment, starter, stateMachine, workgroup };
    new CfnOutput(this, "Deployment", { description: OUTPUT_MARK + id, value: Stack.of(this).toJsonString(output) });
    new CfnOutput(this, "InputBucket", {
      description: "Drop files in a job's folder here",
      value: storage.input.s3UrlForObject(),
    });

    this.inputBucket = storage.input;
    this.resultsBucket = storage.results;
    this.stateMachine = machine;
    this.name = name;
  }
}
