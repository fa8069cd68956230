import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import {
  type AttributeValue,
  BatchWriteItemCommand,
  ConditionalCheckFailedException,
  type DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  paginateQuery,
  type WriteRequest,
} from "@aws-sdk/client-dynamodb";
import { DAY, SECOND } from "../core/duration.ts";
import { StoreError } from "../core/errors.ts";
import { inBatches } from "./batches.ts";
import { ignoring } from "./ignoring.ts";
import { numbered, TEMPORARY_DAYS } from "./keys.ts";
import type { ModelStore } from "./stores.ts";

type Item = Record<string, AttributeValue>;

/** An item holds 400 KB, with its keys and names. */
const PART_BYTES = 380_000;
/** The most requests that one BatchWriteItem takes. */
const WRITES_PER_BATCH = 25;
const MAX_RESENDS = 8;

// Partitions that are no job's own: no job's name holds a #.
const DIRECTORY = "#jobs";
const partsOf = (job: string): string => `${job}#parts`;

/**
 * Items by `job` and `name`. A large body goes first into parts, under its own hash, and the item that names them
 * last: one conditional write decides a race, and nobody reads a mix of two writers.
 */
export function dynamoModels(client: DynamoDBClient, TableName: string): ModelStore {
  const listed = new Set<string>();

  const itemAt = async (job: string, name: string): Promise<Item | undefined> =>
    (await client.send(new GetItemCommand({ TableName, Key: keyOf(job, name), ConsistentRead: true }))).Item;

  /** Greatest name first; keys alone, unless `whole`. */
  async function query(job: string, prefix: string, limit?: number, whole = false): Promise<Item[]> {
    const input = {
      TableName,
      KeyConditionExpression: "job = :job AND begins_with(#name, :prefix)",
      ProjectionExpression: whole ? undefined : "job, #name",
      ExpressionAttributeNames: { "#name": "name" },
      ExpressionAttributeValues: { ":job": { S: job }, ":prefix": { S: prefix } },
      ScanIndexForward: false,
      ConsistentRead: true,
    };
    let items: Item[] = [];
    for await (const { Items = [] } of paginateQuery({ client, pageSize: limit }, input)) {
      items = items.concat(Items);
      if (limit !== undefined && items.length >= limit) break;
    }
    return items.slice(0, limit);
  }

  /** A batch can succeed in part, and the SDK does not resend the rest. */
  async function write(requests: readonly WriteRequest[]): Promise<void> {
    for (let batch of inBatches(requests, WRITES_PER_BATCH)) {
      for (let resends = 0; batch.length > 0; resends++) {
        if (resends > MAX_RESENDS) throw new Error(`${TableName} keeps leaving writes unprocessed`);
        if (resends > 0) await sleep(Math.random() * 25 * 2 ** resends);
        const reply = await client.send(new BatchWriteItemCommand({ RequestItems: { [TableName]: batch } }));
        batch = reply.UnprocessedItems?.[TableName] ?? [];
      }
    }
  }

  async function putParts(job: string, name: string, body: Uint8Array, expiry: Item): Promise<Item> {
    const digest = digestOf(body);
    await write(
      Array.from({ length: Math.ceil(body.length / PART_BYTES) }, (_, i) => {
        const part = { B: body.subarray(i * PART_BYTES, (i + 1) * PART_BYTES) };
        const key = keyOf(partsOf(job), `${name}#${digest}/${numbered(i)}`);
        return { PutRequest: { Item: { ...key, body: part, ...expiry } } };
      }),
    );
    return { digest: { S: digest } };
  }

  const list: ModelStore["list"] = async (job, prefix, limit) =>
    (await query(job, prefix, limit)).flatMap((item) => item.name.S ?? []);

  return {
    list,
    jobs: async () => (await list(DIRECTORY, "jobs/")).map((name) => name.slice("jobs/".length)).reverse(),

    async create(job, name, body, { temporary = false } = {}) {
      if (!temporary && !listed.has(job)) {
        // The directory spares `jobs` a scan of the table.
        await client.send(new PutItemCommand({ TableName, Item: keyOf(DIRECTORY, `jobs/${job}`) }));
        listed.add(job);
      }
      const expiry: Item = temporary
        ? { expires: { N: String(Math.ceil((Date.now() + TEMPORARY_DAYS * DAY) / SECOND)) } }
        : {};
      const content = body.length > PART_BYTES ? await putParts(job, name, body, expiry) : { body: { B: body } };
      // If the reply to a write is lost, the SDK sends it again. This id lets the repeat succeed too.
      const writer = { S: crypto.randomUUID() };
      const put = new PutItemCommand({
        TableName,
        Item: { ...keyOf(job, name), ...content, ...expiry, writer },
        ConditionExpression: "attribute_not_exists(job) OR writer = :writer",
        ExpressionAttributeValues: { ":writer": writer },
      });
      return (await client.send(put).catch(ignoring(ConditionalCheckFailedException))) !== undefined;
    },

    async get(job, name) {
      const item = await itemAt(job, name);
      if (!item?.digest) return item?.body.B;
      const parts = await query(partsOf(job), `${name}#${item.digest.S}/`, undefined, true);
      const body = Buffer.concat(parts.reverse().flatMap((part) => part.body.B ?? []));
      if (digestOf(body) === item.digest.S) return body;
      // A delete takes the item first, and then its parts.
      if (!(await itemAt(job, name))) return undefined;
      throw new StoreError(`${name} of job ${job} has lost a part in ${TableName}. Restore the table from a backup.`);
    },

    async delete(job, nameOrPrefix) {
      const isPrefix = nameOrPrefix.endsWith("/");
      const items = isPrefix ? await query(job, nameOrPrefix) : [keyOf(job, nameOrPrefix)];
      const parts = await query(partsOf(job), isPrefix ? nameOrPrefix : `${nameOrPrefix}#`);
      for (const keys of [items, parts]) await write(keys.map((Key) => ({ DeleteRequest: { Key } })));
    },
  };
}

const keyOf = (job: string, name: string): Item => ({ job: { S: job }, name: { S: name } });

const digestOf = (body: Uint8Array): string => createHash("sha256").update(body).digest("hex");
