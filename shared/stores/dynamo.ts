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
export class DynamoModelStore implements ModelStore {
  readonly #client: DynamoDBClient;
  readonly #table: string;
  readonly #listed = new Set<string>();

  constructor(client: DynamoDBClient, table: string) {
    this.#client = client;
    this.#table = table;
  }

  async create(job: string, name: string, body: Uint8Array, { temporary = false } = {}): Promise<boolean> {
    if (!temporary) await this.#addToDirectory(job);
    const expiry: Item = temporary
      ? { expires: { N: String(Math.ceil((Date.now() + TEMPORARY_DAYS * DAY) / SECOND)) } }
      : {};
    const content = body.length > PART_BYTES ? await this.#putParts(job, name, body, expiry) : { body: { B: body } };
    // If the reply to a write is lost, the SDK sends it again. This id lets the repeat succeed too.
    const writer = { S: crypto.randomUUID() };
    const put = new PutItemCommand({
      TableName: this.#table,
      Item: { ...keyOf(job, name), ...content, ...expiry, writer },
      ConditionExpression: "attribute_not_exists(job) OR writer = :writer",
      ExpressionAttributeValues: { ":writer": writer },
    });
    return (await this.#client.send(put).catch(ignoring(ConditionalCheckFailedException))) !== undefined;
  }

  async get(job: string, name: string): Promise<Uint8Array | undefined> {
    const item = await this.#item(job, name);
    if (!item?.digest) return item?.body.B;
    const parts = await this.#query(partsOf(job), `${name}#${item.digest.S}/`, { whole: true });
    const body = Buffer.concat(parts.reverse().flatMap((part) => part.body.B ?? []));
    if (digestOf(body) === item.digest.S) return body;
    // A delete takes the item first, and then its parts.
    if (!(await this.#item(job, name))) return undefined;
    throw new StoreError(`${name} of job ${job} has lost a part in ${this.#table}. Restore the table from a backup.`);
  }

  async list(job: string, prefix: string, limit?: number): Promise<string[]> {
    return (await this.#query(job, prefix, { limit })).flatMap((item) => item.name.S ?? []);
  }

  async delete(job: string, nameOrPrefix: string): Promise<void> {
    const isPrefix = nameOrPrefix.endsWith("/");
    const items = isPrefix ? await this.#query(job, nameOrPrefix) : [keyOf(job, nameOrPrefix)];
    const parts = await this.#query(partsOf(job), isPrefix ? nameOrPrefix : `${nameOrPrefix}#`);
    for (const keys of [items, parts]) await this.#write(keys.map((Key) => ({ DeleteRequest: { Key } })));
  }

  async jobs(): Promise<string[]> {
    return (await this.list(DIRECTORY, "jobs/")).map((name) => name.slice("jobs/".length)).reverse();
  }

  async #item(job: string, name: string): Promise<Item | undefined> {
    const command = new GetItemCommand({ TableName: this.#table, Key: keyOf(job, name), ConsistentRead: true });
    return (await this.#client.send(command)).Item;
  }

  /** Spares `jobs` a scan of the table. */
  async #addToDirectory(job: string): Promise<void> {
    if (this.#listed.has(job)) return;
    await this.#client.send(new PutItemCommand({ TableName: this.#table, Item: keyOf(DIRECTORY, `jobs/${job}`) }));
    this.#listed.add(job);
  }

  async #putParts(job: string, name: string, body: Uint8Array, expiry: Item): Promise<Item> {
    const digest = digestOf(body);
    await this.#write(
      Array.from({ length: Math.ceil(body.length / PART_BYTES) }, (_, i) => {
        const part = { B: body.subarray(i * PART_BYTES, (i + 1) * PART_BYTES) };
        const key = keyOf(partsOf(job), `${name}#${digest}/${numbered(i)}`);
        return { PutRequest: { Item: { ...key, body: part, ...expiry } } };
      }),
    );
    return { digest: { S: digest } };
  }

  /** Greatest name first; keys alone, unless `whole`. */
  async #query(
    job: string,
    prefix: string,
    { limit, whole }: { limit?: number; whole?: boolean } = {},
  ): Promise<Item[]> {
    const pages = paginateQuery(
      { client: this.#client, pageSize: limit },
      {
        TableName: this.#table,
        KeyConditionExpression: "job = :job AND begins_with(#name, :prefix)",
        ProjectionExpression: whole ? undefined : "job, #name",
        ExpressionAttributeNames: { "#name": "name" },
        ExpressionAttributeValues: { ":job": { S: job }, ":prefix": { S: prefix } },
        ScanIndexForward: false,
        ConsistentRead: true,
      },
    );
    let items: Item[] = [];
    for await (const { Items = [] } of pages) {
      items = items.concat(Items);
      if (limit !== undefined && items.length >= limit) break;
    }
    return items.slice(0, limit);
  }

  /** A batch can succeed in part, and the SDK does not resend the rest. */
  async #write(requests: readonly WriteRequest[]): Promise<void> {
    for (let batch of inBatches(requests, WRITES_PER_BATCH)) {
      for (let resends = 0; batch.length > 0; resends++) {
        if (resends > MAX_RESENDS) throw new Error(`${this.#table} keeps leaving writes unprocessed`);
        if (resends > 0) await sleep(Math.random() * 25 * 2 ** resends);
        const reply = await this.#client.send(new BatchWriteItemCommand({ RequestItems: { [this.#table]: batch } }));
        batch = reply.UnprocessedItems?.[this.#table] ?? [];
      }
    }
  }
}

const keyOf = (job: string, name: string): Item => ({ job: { S: job }, name: { S: name } });

const digestOf = (body: Uint8Array): string => createHash("sha256").update(body).digest("hex");
