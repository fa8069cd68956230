// The caller supplies these from `../parameters.ts`, which explains them.

export declare namespace RHYTHM {
  const mostCycles: i32;
  const daysForWeekdays: i32;
  const gain: f64;
  const split: f64;
  const dormant: f64;
  const steady: f64;
}

export declare namespace TREND {
  const reach: i32;
  const reachAtStart: i32;
  const steeper: f64;
  const slack: f64;
  const step: f64;
}

export declare namespace CALENDAR {
  const mostUsed: i32;
  const nearly: f64;
}

export declare namespace SPREAD {
  const mostGrowth: f64;
  const telling: f64;
  const grain: f64;
  const significance: f64;
}

export declare namespace LEEWAY {
  const daysAbove: f64;
  const daysBelow: f64;
  const leastDays: i32;
  const noise: f64;
  const leastLength: f64;
  const variation: f64;
  const time: f64;
  const plain: f64;
}

export declare namespace PEERS {
  const explained: f64;
}
