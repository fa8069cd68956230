import { CreateTableCommand } from "@aws-sdk/client-dynamodb";
import { CreateBucketCommand } from "@aws-sdk/client-s3";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { startStorage } from "../../emulator/backends.ts";
import { createGateway, jsonReply, listen, xmlReply } from "../../emulator/gateway.ts";
import { cloudStores } from "../../shared/cloud/clients.ts";
import { holdingScratch } from "../../shared/stores/held-scratch.ts";
import { mapReads } from "../../shared/stores/reads.ts";
import { storeContract } from "../stores/contract.ts";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

let [backends, gateway, intercept, opened] = [undefined, undefined, undefined, 0];

beforeAll(async () => {
  backends = await startStorage();
  gateway = createGateway(async (call) => (await intercept?.(call)) ?? backends.services[call.service](call));
  process.env.AWS_ENDPOINT_URL = `http://127.0.0.1:${await listen(gateway)}`;
});
afterEach(() => {
  intercept = undefined;
});
afterAll(() => {
  gateway.close().closeAllConnections();
  return backends.stop();
});

/** The inputs read the bucket that the objects write. */
async function open() {
  const name = `store-${opened++}`;
  const stores = cloudStores({ inputBucket: name, resultsBucket: name, table: name });
  await stores.s3.send(new CreateBucketCommand({ Bucket: name }));
  await stores.dynamo.send(
    new CreateTableCommand({
      TableName: name,
      BillingMode: "PAY_PER_REQUEST",
      KeySchema: [
        { AttributeName: "job", KeyType: "HASH" },
        { AttributeName: "name", KeyType: "RANGE" },
      ],
      AttributeDefinitions: ["job", "name"].map((AttributeName) => ({ AttributeName, AttributeType: "S" })),
    }),
  );
  return stores;
}

const counting = (bytes) => Buffer.from(new Uint32Array(bytes / 4).map((_, i) => i).buffer);

async function readAll(pieces) {
  const copies = [];
  for await (const piece of pieces) copies.push(Buffer.from(piece));
  return Buffer.concat(copies);
}

storeContract("AWS", open);

describe("S3", () => {
  it("lists and deletes more than a page", async () => {
    const { objects } = await open();
    await mapReads(range(1005), (i) => objects.put(`p/${i}`, new Uint8Array(1)));
    expect(await objects.list("p/")).toHaveLength(1005);
    await objects.delete("p/");
    expect(await objects.list("p/")).toEqual([]);
  });

  it("reports a key that a successful delete left behind", async () => {
    const { objects } = await open();
    await objects.put("p/a", new Uint8Array(1));
    const refusal = "<DeleteResult><Error><Key>p/a</Key><Message>Locked</Message></Error></DeleteResult>";
    intercept = ({ operation }) => (operation === "DeleteObjects" ? xmlReply(refusal) : undefined);
    await expect(objects.delete("p/")).rejects.toThrow("p/a was not deleted: Locked");
  });

  it("moves a large file in parts, and streams it back in bounded ranges", async () => {
    const { objects, inputs } = await open();
    const [content, sent] = [counting(24e6), []];
    intercept = ({ body }) => void sent.push(body.length);
    await objects.putFile("job/large", workspace().file("large", content));
    expect(Math.max(...sent)).toBeLessThan(9e6);
    const [file] = await inputs.list(["job"]);
    expect((await readAll(inputs.stream(file, { start: 5, end: 23e6 }))).equals(content.subarray(5, 23e6))).toBe(true);
  });

  it("refuses an input that is replaced, absent or too old", async () => {
    const { objects, inputs } = await open();
    await objects.put("job/a.csv", Buffer.from("one"));
    const [file] = await inputs.list(["job/"]);
    await objects.put("job/a.csv", Buffer.from("two"));
    await expect(readAll(inputs.stream(file))).rejects.toThrow("was replaced or removed while it was read");
    await expect(inputs.list(["jo"])).rejects.toThrow("has no data files");
    await expect(inputs.since(Date.now() + 60_000).list(["job"])).rejects.toThrow("no data files written since");
  });

  it("sees held scratch only once it is released", async () => {
    const { objects } = await open();
    const held = holdingScratch(objects);
    await held.put("scratch/a", [Buffer.from("01"), Buffer.from("23")]);
    await held.put("tables/a", Buffer.from("x"));
    (await held.get("scratch/a")).fill(0);
    expect(String(Buffer.from(await held.get("scratch/a", { start: 1, end: 3 })))).toBe("12");
    expect([await objects.list("scratch/"), await objects.list("tables/")]).toEqual([
      [],
      [{ key: "tables/a", size: 1 }],
    ]);
    await held.release();
    expect(String(await objects.get("scratch/a"))).toBe("0123");
  });
});

describe("DynamoDB", () => {
  it("lists names over several pages", async () => {
    const { models } = await open();
    for (const i of range(8)) await models.create("job", `runs/${i}`, counting(300_000));
    expect(await models.list("job", "runs/")).toEqual(range(8).map((i) => `runs/${7 - i}`));
  });

  it("resends the items that a batch left unprocessed", async () => {
    const { models } = await open();
    intercept = async (call) => {
      if (call.operation !== "BatchWriteItem") return undefined;
      const [[table, [first, ...rest]]] = Object.entries(call.input.RequestItems);
      await backends.services.dynamodb({
        ...call,
        body: Buffer.from(JSON.stringify({ RequestItems: { [table]: [first] } })),
      });
      return jsonReply({ UnprocessedItems: rest.length > 0 ? { [table]: rest } : {} });
    };
    const body = counting(1e6);
    await models.create("job", "models/1", body);
    expect(body.equals(await models.get("job", "models/1"))).toBe(true);
  });

  it("never mixes the parts of two writers, and names a part that is lost", async () => {
    const { models } = await open();
    const bodies = [1, 2].map((byte) => Buffer.alloc(900_000, byte));
    const won = await Promise.all(bodies.map((body) => models.create("job", "models/1", body)));
    expect(bodies[won.indexOf(true)].equals(await models.get("job", "models/1"))).toBe(true);
    intercept = ({ operation }) => (operation === "Query" ? jsonReply({ Items: [] }) : undefined);
    await expect(models.get("job", "models/1")).rejects.toThrow("has lost a part");
  });
});
