// What a world sends to one term, which it names. Only that term knows what `value` and `data` are.

/** Sets something of one body, or without an id, of the whole scene. It wakes what it concerns. */
export interface ControlCommand {
  type: 'control';
  term: string;
  id?: number;
  value: unknown;
}

/** Couples a body to another, or to the world. Each term has its own ids. */
export interface LinkCommand<Data = unknown> {
  type: 'link';
  term: string;
  id: number;
  body: number;
  to?: number;
  data: Data;
  /**
   * Left out for a new link. `'edit'` changes one that the term has. `'follow'` comes before every step, for one that
   * changes only as its bodies move, and so wakes them only the first time.
   */
  change?: 'edit' | 'follow';
  /** Whether it may move its bodies however still they are, so that they must not sleep. */
  isMotorised?: boolean;
}

export type TermCommand = ControlCommand | LinkCommand | { type: 'unlink'; term: string; id: number };
