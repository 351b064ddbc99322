import { dealPlaces, startsOf, tally } from '../mesh/ordering.ts';

/** Where a sparse matrix has entries, row by row. */
export interface Pattern {
  /** For each entry. */
  rows: Uint32Array;
  columns: Uint32Array;
  /** For each request. */
  entries: Uint32Array;
}

/** The distinct places among some requests, each of which names a row and a column. */
export function patternOf(rows: Uint32Array, columns: Uint32Array, rowCount: number, columnCount: number): Pattern {
  const byRow = groupBy(rows, rowCount);
  const order = new Uint32Array(rows.length);
  for (let request = 0; request < rows.length; request++) order[byRow.places[request]] = request;
  const [entryRows, entryColumns, entries] = [0, 1, 2].map(() => new Uint32Array(rows.length));
  // For each column, one more than its latest entry.
  const latest = new Uint32Array(columnCount);
  let count = 0;
  for (let at = 0; at < order.length; at++) {
    const row = rows[order[at]];
    const column = columns[order[at]];
    if (latest[column] === 0 || entryRows[latest[column] - 1] !== row) {
      entryRows[count] = row;
      entryColumns[count] = column;
      latest[column] = ++count;
    }
    entries[order[at]] = latest[column] - 1;
  }
  return { rows: entryRows.subarray(0, count), columns: entryColumns.subarray(0, count), entries };
}

/** Runs of rows in a table, one run for each key. */
export interface Groups {
  starts: Uint32Array;
  counts: Uint32Array;
  /** The row of each item. */
  places: Uint32Array;
}

export function groupBy(keys: Uint32Array, keyCount: number): Groups {
  const counts = tally(keys, new Uint32Array(keyCount));
  const starts = startsOf(counts);
  return { starts, counts, places: dealPlaces(keys, starts.slice()) };
}
