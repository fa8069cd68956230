import { JSONParser } from "@streamparser/json";

export interface RangeSeries {
  readonly metric: Readonly<Record<string, string>>;
  /** Seconds since 1970, and the value as text. */
  readonly values?: readonly (readonly [number, string])[];
  readonly histograms?: unknown;
}

export type TakeSeries = (series: RangeSeries) => Promise<void>;

/** All of a reply but its series. */
export interface Body {
  readonly status?: string;
  readonly error?: string;
  readonly warnings?: readonly string[];
  readonly infos?: readonly string[];
  /** From a VictoriaMetrics cluster. */
  readonly isPartial?: boolean;
  /** Whether it was JSON from its start to its end. */
  readonly isWhole: boolean;
  /** How it begins, for the message about one that is not. */
  readonly text: string;
}

const PATHS = ["status", "error", "warnings", "infos", "isPartial", "data.result.*"].map((path) => `$.${path}`);
const TEXT_KEPT = 10_000;

/** Hands on each series as it arrives, so that a reply may be of any size. `read` gives the next bytes, if any. */
export async function readBody(read: () => Promise<Uint8Array | undefined>, take: TakeSeries): Promise<Body> {
  const [parser, fields, arrived] = [new JSONParser({ paths: PATHS, keepStack: false }), {}, [] as RangeSeries[]];
  let [text, isJson] = ["", true];
  parser.onValue = ({ key, value }) => {
    if (typeof key === "string") Object.assign(fields, { [key]: value });
    else arrived.push(value as unknown as RangeSeries);
  };
  parser.onError = () => {
    isJson = false;
  };
  for (let bytes = await read(); bytes; bytes = isJson ? await read() : undefined) {
    if (text.length < TEXT_KEPT) text += Buffer.from(bytes.subarray(0, TEXT_KEPT));
    parser.write(bytes);
    for (const series of arrived.splice(0)) await take(series);
  }
  return { ...fields, isWhole: isJson && parser.isEnded, text };
}
