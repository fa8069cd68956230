import { InputError } from "../../core/errors.ts";
import type { Format } from "./format.ts";

/**
 * A message's length, then fields 1 within one another (resource metrics, resource, attribute, key), each with a
 * length. Versions 0.7 and 1.0 open alike.
 */
const OPENING = /^([\x80-\xff]{0,4}[^\x80-\xff])?(\n[\x80-\xff]{0,4}[^\x80-\xff]){4}(cloud|aws|service)\.[a-z]/;

/** Recognised only to be named: much of it is text, so it could pass for CSV. */
export const openTelemetry: Format = {
  name: "opentelemetry",
  recognises: ({ head }) => OPENING.test(head.toString("latin1", 0, 64)),
  describe({ file }) {
    throw new InputError(
      `${file.name} holds OpenTelemetry protocol buffers, as CloudWatch Metric Streams writes in its OpenTelemetry 0.7 and 1.0 formats, and seriesflock does not read them. Set the stream's output format to JSON, or fetch the metrics with seriesflock pull cloudwatch.`,
    );
  },
  async *batches() {},
};
