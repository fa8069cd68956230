// A reading's score is what its series look like, plus what its columns' names say. The unit of all of it is the worth
// of perfectly even steps, which is also that of perfectly smooth values.

export const WEIGHTS = {
  coverage: 0.5,
  /** Of the square root of their share: even a few values that contradict each other show a missing id. */
  repeats: 3,
  /** Of the logarithm of the rows to an instant, so that a column which removes only some repeats still counts. */
  crowding: 0.3,
  /** Of the share of rows that are of no use: in scraps, or with an empty id or a time that cannot be read. */
  lost: 3,
  /** For each id column after the first. */
  column: 0.1,
  /** Divided by the points in a series, when times are compared: a column that hardly changes describes the export. */
  stillness: 3,
};

/** What speaks for a column as an id, before any series is looked at. */
export const AS_ID = {
  /** `host`, `sensor_id`. Only scraps outweigh it. */
  named: 1.5,
  /** `city`, `product`, or any column of IP addresses or of names such as `web-01`. */
  entity: 1.4,
  /** `weather_id`, or a column of numbers called `store`. */
  hinted: 0.3,
  /** Less than what it costs to cut one steady series in two. */
  text: 0.15,
  /** Flags, remarks, folders and blobs, which have to remove repeats to be taken. */
  aside: -0.4,
  /** Exports that overlap by less than about a third correct one another. */
  file: -1.1,
  /** Below that, since a setting that differs from file to file names them no better than their names do. */
  number: -1.15,
  /** Where rows are events, what was asked for, sold or billed. */
  subject: 2.1,
};

/** The same for columns as the time. */
export const AS_TIME = { plain: 1.5, named: 0.5, end: -0.2, id: -1, year: -0.6, withClock: 1.5, withPart: 0.2 };

/** A gap within this share of the usual step is even. Months differ by a tenth. */
export const STEP_TOLERANCE = 0.12;

export const LEAST = {
  /** In a series that is no scrap. */
  points: 4,
  /** Between points, for their roughness to count by half. */
  moves: 30,
  /** Before a column that goes up by one is taken for a row number. */
  countedRows: 8,
  /** Columns of numbers with no time, for a row to be a series and not a record. */
  longRow: 24,
};

/** How wide the search is: columns tried as the time and as an id, ids carried on, an id's columns, and gauges. */
export const MOST = { times: 4, labels: 16, ids: 3, idColumns: 6, gauges: 4 };

/** Series are tidy with at most these shares of repeats and scraps. Only such series prove a doubtful column right. */
export const TIDY = { repeats: 0.02, scraps: 0.3 };

/** Rows may be events once this share does not behave as samples do. Each factor of e from so many `series` has a `cost`. */
export const EVENTS = { misfit: 0.3, series: 30, cost: 0.1 };

/** Two readings whose scores differ by less are a toss-up. */
export const CLOSE = 0.03;
