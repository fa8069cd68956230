// Made-up output in the layouts that these programs print.

import { expect, it } from "vitest";
import { read, valuesOf } from "./support.ts";

const BANNER = "Linux 6.1.0 (box) \t03/17/2025 \t_x86_64_\t(2 CPU)\n";
const at = (clock, day = 17) => `2025-03-${day}T${clock}Z`;
const twice = (first, second) => [
  [at("10:00:01"), first],
  [at("10:00:02"), second],
];

it.each([
  [
    "vmstat -t, with its header repeated",
    `procs ---memory--- --cpu-- -----timestamp-----
 r   free id                 UTC
 2 900100 97 2025-03-17 10:00:01
procs ---memory--- --cpu-- -----timestamp-----
 r   free id                 UTC
 1 800100 95 2025-03-17 10:00:02`,
    { "file=f|r": twice(2, 1), "file=f|free": twice(900100, 800100), "file=f|id": twice(97, 95) },
  ],
  [
    "vmstat, with no times",
    "procs ---memory---\n r   free\n 2 900\n 1 800",
    {
      "file=f|r": [
        [0, 2],
        [1, 1],
      ],
      "file=f|free": [
        [0, 900],
        [1, 800],
      ],
    },
  ],
  [
    "sar, through midnight and with averages",
    `${BANNER}
11:40:00 PM     CPU     %user
11:50:00 PM     all      3,50
12:00:00 AM     all      2,25
Average:        all      2,88

11:40:00 PM     IFACE   rxkB/s
11:50:00 PM      eth0     8.00
Average:         eth0     8.00`,
    {
      "CPU=all,host=box|%user": [
        [at("23:50:00"), 3.5],
        [at("00:00:00", 18), 2.25],
      ],
      "IFACE=eth0,host=box|rxkB/s": [[at("23:50:00"), 8]],
    },
  ],
  [
    "iostat -t",
    `${BANNER}${[1, 2].map((i) => `\n03/17/2025 10:00:0${i} AM\navg-cpu:  %user\n           ${9 - i}.00\n\nDevice   tps\nsda     ${5 - i}.00\n`).join("")}`,
    { "host=box|%user": twice(8, 7), "Device=sda,host=box|tps": twice(4, 3) },
  ],
  [
    "iostat -h, which names its devices last",
    `${BANNER}\n03/17/25 10:00:01\n  tps kB_read Device\n 4.00    1.5M sda\n 2.00    2.0G sdb`,
    {
      "Device=sda,host=box|tps": [[at("10:00:01"), 4]],
      "Device=sda,host=box|kB_read": [[at("10:00:01"), 1.5 * 2 ** 20]],
      "Device=sdb,host=box|tps": [[at("10:00:01"), 2]],
      "Device=sdb,host=box|kB_read": [[at("10:00:01"), 2 ** 31]],
    },
  ],
  [
    "pidstat",
    `${BANNER}
10:00:00      UID       PID    %CPU   CPU  Command
10:00:01     1000       812    9.00     1  java -jar a
10:00:02     1000       812    7.00     0  java -jar a`,
    { "Command=java -jar a,PID=812,host=box|%CPU": twice(9, 7) },
  ],
  [
    "a command that a loop prints below the date",
    [1, 2].map((i) => `Mon Mar 17 10:00:0${i} UTC 2025\nNAME  CPU(cores)\napi   ${750 - 250 * i}m`).join("\n"),
    { "NAME=api,file=f|CPU(cores)": twice(0.5, 0.25) },
  ],
  [
    "uptime below the date",
    [1, 2]
      .map((i) => `2025-03-17 10:00:0${i}\n 10:00:0${i} up 6 days,  9:10,  load average: ${i}.50, 0.25, 0.75`)
      .join("\n"),
    {
      "file=f|load average 1m": twice(1.5, 2.5),
      "file=f|load average 5m": twice(0.25, 0.25),
      "file=f|load average 15m": twice(0.75, 0.75),
    },
  ],
  [
    "nmon",
    `AAA,progname,nmon
AAA,host,box
CPU_ALL,CPU Total box,User%
DISKBUSY,Disk %Busy box,sda
${[1, 2].map((i) => `ZZZZ,T000${i},10:00:0${i},17-MAR-2025\nCPU_ALL,T000${i},${9 - i}.0\nDISKBUSY,T000${i},${5 - i}.0`).join("\n")}`,
    { "host=box|CPU_ALL User%": twice(8, 7), "device=sda,host=box|DISKBUSY": twice(4, 3) },
  ],
  [
    "a table aligned with blanks",
    "time                  heat   flow\n2025-03-17 10:00:01    9.5     12\n2025-03-17 10:00:02    8.5      7",
    { heat: twice(9.5, 8.5), flow: twice(12, 7) },
  ],
  [
    "a logger's lines",
    "2025-03-17 10:00:01,000 - INFO - CPU Usage: 9.5%, Memory: 40%\n2025-03-17 10:00:02,000 - INFO - CPU Usage: 8%, Memory: 39%",
    { "CPU Usage": twice(9.5, 8), Memory: twice(40, 39) },
  ],
  [
    "lines of name=value",
    "[1742205601] host=a temp=41.5'C load=2\n[1742205602] host=a temp=40.5'C load=1",
    { "a|temp": twice(41.5, 40.5), "a|load": twice(2, 1) },
  ],
])("reads %s", async (_, text, series) => {
  const found = await read(text);
  expect(found.series).toEqual(series);
  expect(found.rejects).toEqual([]);
});

it("reads a web server's log as requests", async () => {
  const lines = [200, 500, 200, 200].map(
    (status, i) => `192.0.2.1 - - [17/Mar/2025:11:00:0${1 + (i >> 1)} +0100] "GET /cart?n=${i} HTTP/1.1" ${status} 90`,
  );
  const { series } = await read(lines.join("\n"), { eachRow: "event", id: ["endpoint"] });
  expect(series).toEqual({ "/cart|count": twice(2, 2), "/cart|failed": twice(0.5, 0) });
});

it("leaves to CSV a table with name=value in a cell", async () => {
  const { format, series } = await read("2025-03-17 10:00:01,core=1,9\n2025-03-17 10:00:02,core=1,8");
  expect([format, Object.values(series)]).toEqual(["csv", [twice(9, 8)]]);
});

it("reads the reports of docker stats, with its screen codes", async () => {
  const report = (cpu, memory) =>
    `\x1b[2J\x1b[HCONTAINER ID   NAME   CPU %   MEM USAGE / LIMIT\n0123456789ab   api    ${cpu}%   ${memory}MiB / 2GiB\n`;
  const { series } = await read(report(9.5, 3) + report(8.5, 1));
  const id = "CONTAINER ID=0123456789ab,NAME=api,file=f";
  expect(valuesOf({ series })).toEqual({
    [`${id}|CPU %`]: [9.5, 8.5],
    [`${id}|MEM USAGE / LIMIT`]: [3 * 2 ** 20, 2 ** 20],
  });
});

it("reads each of a list of numbers on a line", async () => {
  const lines = ["0.50, 0.25", "0.75, 0.10"].map((loads, i) => `10:00:0${i} up 2 days,  load average: ${loads}`);
  expect(valuesOf(await read(lines.join("\n")))).toEqual({
    "load average": [0.5, 0.75],
    "load average (2)": [0.25, 0.1],
  });
});

it("takes a month, a day and a clock in aligned text for one time", async () => {
  const { series } = await read({ "2025-03-17.log": "Mar 17 10:00:01   9.5\nMar 17 10:00:02   8.5\n" });
  expect(Object.values(series)).toEqual([twice(9.5, 8.5)]);
});
