// The caller supplies these from `../parameters.ts`, which explains them.

export declare namespace TRANSIENTS {
  const excursion: f64;
  const ceiling: f64;
  const brief: f64;
  const briefHabitRank: i32;
  const tailOfFalls: f64;
  const overHabit: f64;
  const leastDeviation: f64;
  const doubt: f64;
}

export declare namespace CHANGES {
  const sudden: f64;
}

export declare namespace ERRATIC {
  const sampled: i32;
  const mostMove: f64;
  const leastLength: i32;
  const factor: f64;
}
