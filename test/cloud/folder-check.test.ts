import { ListObjectsV2Command, S3Client } from "@aws-sdk/client-s3";
import { mockClient } from "aws-sdk-client-mock";
import { expect, it } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { checkFolder } from "../../shared/cloud/folder-check.ts";
import { s3Inputs } from "../../shared/stores/s3-inputs.ts";
import { HOUR, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

it("checks an old folder a few pages at a time, and finds new files wherever their keys sort", async () => {
  const client = new S3Client();
  const objects = range(20_000).map((i) => ({
    Key: `cpu/${100_000 + i}.csv`,
    LastModified: new Date(START - 48 * HOUR),
  }));
  let pages = 0;
  mockClient(client)
    .on(ListObjectsV2Command)
    .callsFake(({ StartAfter = "", ContinuationToken = StartAfter }) => {
      pages++;
      const rest = objects.filter(({ Key }) => Key > ContinuationToken);
      return { Contents: rest.slice(0, 1000), NextContinuationToken: rest[1000] && rest[999].Key };
    });
  const stores = { models: localStores(workspace().store).models, inputs: s3Inputs(client, "b") };
  let now = START;
  async function check() {
    const found = [];
    [pages, now] = [0, now + HOUR / 4];
    await checkFolder({ job: "cpu", prefix: "cpu/" }, stores, (files) => found.push(...files), now);
    expect(pages).toBeLessThanOrEqual(5);
    return found.map(({ key }) => key.slice("s3://b/cpu/".length));
  }

  // 20 pages take 7 checks.
  for (const _ of range(7)) expect(await check()).toEqual([]);
  objects.splice(10_000, 0, { Key: "cpu/109999b.csv", LastModified: new Date(now) });
  objects.push({ Key: "cpu/200000.csv", LastModified: new Date(now) });
  const found = [];
  for (const _ of range(4)) found.push(await check());
  expect(found).toEqual([["200000.csv"], [], [], ["109999b.csv"]]);
  expect(await stores.models.list("cpu", "checks/")).toHaveLength(1);
});
