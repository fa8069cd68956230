// Shows the whole cloud path with no account: deploys to the emulators, drops a file, and reads the result back.

import { queryAthena } from "../cli/cloud/athena.ts";
import { fetchReport } from "../cli/cloud/report.ts";
import { DEMO_SETTINGS, demoCsv } from "../cli/demo-fleet.ts";
import { asTable } from "../cli/terminal/rows.ts";
import { failureOf } from "../shared/cloud/failure.ts";
import { costOfRun, describeCost } from "../shared/cloud/usage.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";
import { listRecords } from "../shared/tables/records.ts";
import { Cloud } from "./cloud.ts";
import { synthesize } from "./synthesize.ts";

const SQL = 'SELECT "cluster", size, description, example_series_id FROM latest_clusters ORDER BY size DESC';

await withTemporaryFolder(async (folder) => {
  console.log("AWS is emulated on 127.0.0.1, and the fleet is synthetic.\nSynthesizing the stack…");
  // Small shards, so that even the demo's file goes through every Map state.
  const jobs = { demo: { ...DEMO_SETTINGS, shardPoints: 50_000, splitBytes: 2_000_000 } };
  const cloud = await Cloud.start(synthesize(folder, { jobs }));
  try {
    console.log(`Dropping s3://${cloud.output.inputBucket}/demo/fleet.csv`);
    await cloud.drop("demo/fleet.csv", demoCsv());
    cloud.machine.onState = (name) => console.log(`  ${name}`);
    await cloud.settle();

    const [execution] = cloud.machine.executions;
    if (execution.status !== "SUCCEEDED") throw failureOf(execution);
    console.log(`\nAthena> ${SQL}\n${asTable(await queryAthena(SQL, cloud.output))}\n`);
    const [[{ report }], cost] = [await listRecords(cloud.stores.models), costOfRun(execution, cloud.output)];
    if (report) console.log(`Report: ${await fetchReport(cloud.stores.objects, report)}`);
    if (cost) console.log(`Cost on AWS: ${describeCost(cost)}`);
  } finally {
    await cloud.stop();
  }
});
