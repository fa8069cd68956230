import { CfnOutput, Stack } from "aws-cdk-lib";
import type { IAlarm } from "aws-cdk-lib/aws-cloudwatch";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { IStateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import { type Deployment, OUTPUT_MARK, type StackOutput } from "../shared/cloud/deployment.ts";
import { Catalog } from "./catalog.ts";
import { Monitoring } from "./monitoring.ts";
import { Notify } from "./notify.ts";
import { checkProps, type SeriesFlockProps } from "./props.ts";
import { Pipeline } from "./state-machine.ts";
import { Storage } from "./storage.ts";
import { Triggers } from "./triggers.ts";
import { Workers } from "./workers.ts";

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
    const { name = defaultName(this), concurrency, memoryMiB, architecture } = checked;
    const storage = new Storage(this, "Storage", checked);
    const catalog = new Catalog(this, "Catalog", name, storage.results, checked.scanLimitGiB);
    const deployment: Deployment = {
      ...{ name, concurrency, memoryMiB, architecture },
      inputBucket: storage.input.bucketName,
      resultsBucket: storage.results.bucketName,
      table: storage.table.tableName,
      database: catalog.database,
    };
    const worker = new Workers(this, "Workers", { jobs: checked.jobs, deployment, storage, catalog }).function;
    const { machine } = new Pipeline(this, "Pipeline", worker, concurrency);
    const notify = checked.notify && new Notify(this, "Notify", checked.notify);
    const stack = `${Stack.of(this).stackName}/${id}`;
    const triggers = new Triggers(this, "Triggers", { ...checked, deployment, storage, machine, notify, stack });
    this.alarms = new Monitoring(this, "Monitoring", { ...checked, name, machine, worker, triggers }).alarms;

    const output: StackOutput = {
      ...deployment,
      starter: triggers.starter.functionName,
      stateMachine: machine.stateMachineArn,
      workgroup: catalog.workgroup,
    };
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

/** Athena wants lower case and underscores. */
function defaultName({ node }: Construct): string {
  return node.path
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "_")
    .slice(-100);
}
