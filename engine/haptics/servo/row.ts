/** What a tick reports. These are the log's columns too. */
export const COLUMNS = [
  'time',
  'x',
  'y',
  'z',
  'qx',
  'qy',
  'qz',
  'qw',
  'vx',
  'vy',
  'vz',
  'buttons',
  'modelX',
  'modelY',
  'modelZ',
  'sentX',
  'sentY',
  'sentZ',
  'gain',
  'damping',
  'saturation',
  'stiffness',
  'modelAge',
] as const;

type Column = (typeof COLUMNS)[number];
export const ROW = Object.fromEntries(COLUMNS.map((name, index) => [name, index])) as Record<Column, number>;
