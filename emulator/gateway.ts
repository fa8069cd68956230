// The one address that every AWS client is pointed at. It sees each request, and passes it to its service's emulator.

import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type IncomingMessage, request, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";

export interface Call {
  /** The access key, which for a function is the name of its role. */
  readonly caller: string;
  readonly service: string;
  /** As IAM names it. */
  readonly operation: string;
  readonly path: string;
  readonly input: Readonly<Record<string, unknown>>;
  readonly body: Buffer;
  readonly raw: IncomingMessage;
}

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer | string;
}

export type Service = (call: Call) => Promise<Reply>;

export function jsonReply(value: unknown, status = 200, headers: IncomingHttpHeaders = {}): Reply {
  return { status, headers: { "content-type": "application/x-amz-json-1.0", ...headers }, body: JSON.stringify(value) };
}

export function xmlReply(body: string, status = 200): Reply {
  return { status, headers: { "content-type": "text/xml" }, body };
}

export function errorReply({ service }: Call, code: string, message: string, status = 400): Reply {
  const xml = `<Error><Code>${code}</Code><Message>${message}</Message></Error>`;
  if (service === "s3") return xmlReply(xml, status);
  if (service === "cloudformation" || service === "sns")
    return xmlReply(`<ErrorResponse>${xml}</ErrorResponse>`, status);
  return jsonReply({ __type: code, message }, status, { "x-amzn-errortype": code });
}

export async function listen(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

/** Passes requests on to an emulator on this machine. */
export function forwardTo(port: number): Service {
  return async ({ raw: { method, url: path, headers }, body }) => {
    const { expect, "transfer-encoding": chunked, ...kept } = headers;
    const sent = request({
      host: "127.0.0.1",
      port,
      method,
      path,
      agent: false,
      headers: { ...kept, "content-length": body.length },
    });
    const [response] = (await once(sent.end(body), "response")) as [IncomingMessage];
    const { connection, "transfer-encoding": _, ...passed } = response.headers;
    return { status: response.statusCode ?? 500, headers: passed, body: await buffer(response) };
  };
}

export function createGateway(serve: Service): Server {
  // No idle time-out, since a client that reuses a connection just as it closes would count as a retry.
  return createServer({ keepAliveTimeout: 0 }, async (raw, response) => {
    try {
      const { status, headers, body } = await serve(parse(raw, await buffer(raw)));
      // A test may have set the clock. Told another time, the SDK would blame every error on that, and retry it.
      response.writeHead(status, { ...headers, date: new Date().toUTCString() }).end(body);
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  });
}

function parse(raw: IncomingMessage, body: Buffer): Call {
  const [, caller = "", service = ""] =
    /Credential=([^/]+)\/\d+\/[^/]+\/([^/]+)/.exec(raw.headers.authorization ?? "") ?? [];
  const [path, query = ""] = (raw.url ?? "").split("?");
  const target = String(raw.headers["x-amz-target"] ?? "").split(".")[1];
  // S3 has its parameters in the address, and older services such as SNS in a form.
  const isForm = raw.headers["content-type"]?.startsWith("application/x-www-form-urlencoded") && service !== "s3";
  const fields = new URLSearchParams(isForm ? String(body) : query);
  const operation = service === "s3" ? s3Operation(raw.method, fields) : (target ?? fields.get("Action") ?? "");
  return {
    caller,
    service,
    operation,
    path: decodeURIComponent(path),
    input: target ? JSON.parse(String(body)) : Object.fromEntries(fields),
    body,
    raw,
  };
}

function s3Operation(method: string | undefined, query: URLSearchParams): string {
  if (query.has("list-type")) return "ListBucket";
  if (query.has("delete")) return "DeleteObjects";
  if (method === "DELETE") return query.has("uploadId") ? "AbortMultipartUpload" : "DeleteObject";
  return method === "GET" || method === "HEAD" ? "GetObject" : "PutObject";
}
