const START = 1_767_571_200;
const iso = (minute) => `2026-01-05T00:0${minute}:00+00:00`;
const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");

/** A few made-up points in each format, from 2026-01-05 00:00 UTC, a minute apart. */
export const SAMPLES = {
  prometheus: JSON.stringify({
    status: "success",
    data: {
      resultType: "matrix",
      result: [
        {
          metric: { __name__: "cpu", job: "web", host: "a" },
          values: [
            [START, "1.5"],
            [START + 60, "2"],
          ],
        },
        {
          metric: { __name__: "cpu", job: "web", host: "b,c" },
          values: [
            [START, "3"],
            [START + 60, "NaN"],
          ],
        },
      ],
    },
  }),
  graphite: JSON.stringify([
    {
      target: "web.a.cpu",
      datapoints: [
        [1.5, START],
        [2, START + 60],
        [null, START + 120],
      ],
    },
  ]),
  "cloudwatch-metric-data": JSON.stringify(
    {
      MetricDataResults: [
        { Id: "m1", Label: "CPU of a", Timestamps: [iso(1), iso(0)], Values: [2, 1.5], StatusCode: "Complete" },
        { Id: "m2", Label: "CPU of b", Timestamps: [iso(0)], Values: [3], StatusCode: "Complete" },
      ],
      Messages: [],
    },
    null,
    4,
  ),
  "cloudwatch-metric-statistics": JSON.stringify({
    Label: "CPU",
    Datapoints: [
      { Timestamp: iso(1), Average: 2, ExtendedStatistics: { p99: 9 }, Unit: "Percent" },
      { Timestamp: iso(0), Average: 1.5, ExtendedStatistics: { p99: 8 }, Unit: "Percent" },
    ],
  }),
  "cloudwatch-metric-stream": lines(
    [3, 4].map((sum, minute) => ({
      metric_stream_name: "all",
      account_id: "012",
      region: "eu-west-1",
      namespace: "AWS/EC2",
      metric_name: "CPU",
      dimensions: { InstanceId: "i-1" },
      timestamp: (START + 60 * minute) * 1000,
      value: { max: 3, min: 1, sum, count: 2 },
      unit: "Percent",
    })),
  ),
  "influx-line-protocol": [
    "# DML",
    `sys,host=a\\ b cpu=1.5,up=true,note="x, y=\\"z\\"" ${START}000000000`,
    `sys,host=a\\ b cpu=2i,up=F ${START + 60}000000000`,
  ].join("\n"),
  "influx-annotated-csv": [
    "#group,false,false,false,false,true,true,true",
    "#datatype,string,long,dateTime:RFC3339,double,string,string,string",
    "#default,_result,,,,,,",
    ",result,table,_time,_value,_field,_measurement,host",
    `,,0,${iso(0)},1.5,cpu,sys,a`,
    `,,0,${iso(1)},2,cpu,sys,a`,
    "",
    "#group,false,false,true,true,true,false,false",
    "#datatype,string,long,string,string,string,dateTime:RFC3339,long",
    "#default,_result,,,,,,",
    ",result,table,rack,_field,_measurement,_time,_value",
    `,,1,7,mem,sys,${iso(0)},3`,
  ].join("\r\n"),
  jsonl: lines([2, 3].map((free, minute) => ({ host: { name: "a" }, at: iso(minute), mem: { total: 8, free } }))),
};
