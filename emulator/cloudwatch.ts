import { type Call, jsonReply, type Reply } from "./gateway.ts";

interface Metric {
  readonly Namespace: string;
  readonly MetricName: string;
  readonly Dimensions: readonly { readonly Name: string; readonly Value: string }[];
}

interface DataRequest {
  /** In seconds since 1970. */
  readonly StartTime: number;
  readonly EndTime: number;
  readonly MetricDataQueries: readonly {
    readonly Id: string;
    readonly MetricStat: { readonly Metric: Metric; readonly Period: number };
  }[];
}

const nameOf = ({ Namespace, MetricName, Dimensions }: Metric): string =>
  JSON.stringify([Namespace, MetricName, Dimensions.map(({ Name, Value }) => [Name, Value])]);

/** ListMetrics and GetMetricData, each in one page, over series that are functions of time. */
export class CloudWatch {
  readonly #series = new Map<string, { metric: Metric; valueAt: (time: number) => number }>();

  /** `valueAt` takes milliseconds since 1970. */
  add(metric: Metric, valueAt: (time: number) => number): void {
    this.#series.set(nameOf(metric), { metric, valueAt });
  }

  serve({ operation, input }: Call): Reply {
    if (operation === "ListMetrics") {
      const metrics = [...this.#series.values()].map(({ metric }) => metric);
      const isAsked = ({ Namespace, MetricName }: Metric): boolean =>
        Namespace === input.Namespace && MetricName === input.MetricName;
      return jsonReply({ Metrics: metrics.filter(isAsked) });
    }
    const { StartTime, EndTime, MetricDataQueries } = input as unknown as DataRequest;
    const MetricDataResults = MetricDataQueries.map(({ Id, MetricStat: { Metric, Period } }) => {
      const valueAt = this.#series.get(nameOf(Metric))?.valueAt;
      const length = valueAt ? Math.ceil((Math.min(EndTime, Date.now() / 1000) - StartTime) / Period) : 0;
      const Timestamps = Array.from({ length }, (_, i) => StartTime + i * Period).reverse();
      return { Id, StatusCode: "Complete", Timestamps, Values: Timestamps.map((time) => valueAt?.(1000 * time)) };
    });
    return jsonReply({ MetricDataResults });
  }
}
