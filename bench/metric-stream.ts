// Generated files in the JSON form of CloudWatch Metric Streams.

import { DAY, HOUR, MINUTE } from "../shared/core/duration.ts";
import { gaussian, seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";

export interface Stream {
  readonly hosts: number;
  /** When hour 0 begins. */
  readonly start: number;
  /** What is added to a host's usual value at a time. */
  readonly disturbance?: (host: number, time: number) => number;
}

/** As EC2's basic monitoring reports. */
export const STREAM_PERIOD = 5 * MINUTE;

/** The key under which Firehose would deliver an hour. */
export function streamKey({ start }: Stream, hour: number): string {
  const stamp = new Date(start + hour * HOUR).toISOString().slice(0, 13).replace("T", "-");
  return `${stamp.replaceAll("-", "/")}/metrics-1-${stamp}-00-00`;
}

/** An hour of every host's CPU. Each third of the hosts peaks at its own time of day. */
export function streamHour({ hosts, start, disturbance }: Stream, hour: number): string {
  const random = seededRandom(hour + 1);
  const lines = indices(HOUR / STREAM_PERIOD).flatMap((step) =>
    indices(hosts).map((host) => {
      const timestamp = start + hour * HOUR + step * STREAM_PERIOD;
      const usual = 40 + 20 * Math.sin(2 * Math.PI * (timestamp / DAY + (host % 3) / 3)) + gaussian(random);
      const cpu = Number((usual + (disturbance?.(host, timestamp) ?? 0)).toFixed(2));
      return JSON.stringify({
        metric_stream_name: "metrics",
        account_id: "123456789012",
        region: "us-east-1",
        namespace: "AWS/EC2",
        metric_name: "CPUUtilization",
        dimensions: { InstanceId: `i-${host.toString(16).padStart(17, "0")}` },
        timestamp,
        value: { max: cpu, min: cpu, sum: cpu, count: 1 },
        unit: "Percent",
      });
    }),
  );
  return `${lines.join("\n")}\n`;
}
