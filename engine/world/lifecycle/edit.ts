import type { Description, Parts } from '../parts.ts';
import { copyValue, type Fields, isSame, MESH_KEYS } from '../values.ts';
import type { EntityRecord } from './record.ts';

/** Fields that act whenever they are given anew, even with the values that they had. */
export type Restart = Partial<Record<'transform' | 'velocity' | 'angularVelocity', boolean>>;

/** These are as large as the body, so they are copied again only when replaced, not when edited in place. */
const BULKY_FIELDS = [...MESH_KEYS, 'shape', 'initialPositions', 'pinned', 'nodes'];

/** A change to some of an entity's components. It holds copies, so it can wait for a running step. */
export class Edit {
  readonly restart: Restart;
  /** The components' own values, by which the next edit tells what has been replaced. */
  readonly held: Description = {};
  readonly #from: Description;
  readonly #to: Description = {};

  constructor(
    parts: Parts,
    record: EntityRecord,
    readonly names: readonly string[],
    restart: Restart,
  ) {
    this.#from = record.expected;
    for (const name of names) {
      const fields = parts.read(record.entity, name);
      const copy = ([field, value]: [string, unknown]): [string, unknown] => {
        const copied = this.#from[name]?.[field];
        const isKept =
          !parts.get(name).isEditedInPlace && BULKY_FIELDS.includes(field) && value === record.held[name]?.[field];
        // A material may hold arrays as large as the body, and is often edited in place.
        if (isKept || (field === 'material' && isSame(value, copied))) return [field, copied];
        const fresh = copyValue(value, field);
        // A mesh from an old snapshot bears a mark that the user's own lacks.
        return [field, field === 'mesh' && isSame(fresh, copied, ['hasFlaps']) ? copied : fresh];
      };
      this.held[name] = fields;
      this.#to[name] = fields && Object.fromEntries(Object.entries(fields).map(copy));
    }
    const isReplaced = (name: string, field: string): boolean =>
      names.includes(name) && this.held[name]?.[field] !== record.held[name]?.[field];
    this.restart = {
      transform: restart.transform || isReplaced('transform', 'position') || isReplaced('transform', 'rotation'),
      velocity: restart.velocity || parts.bodyNames.some((name) => isReplaced(name, 'velocity')),
      angularVelocity: restart.angularVelocity || parts.bodyNames.some((name) => isReplaced(name, 'angularVelocity')),
    };
  }

  /** The description with this edit's own changes, and none from an earlier edit that has since been refused. */
  appliedTo(description: Description): Description {
    const after = { ...description };
    for (const name of this.names) {
      const [from, to, current] = [this.#from[name], this.#to[name], description[name]];
      // A part that was taken off meanwhile stays off.
      after[name] = !from || !to || from === current ? to : current && rebase(current, from, to);
    }
    return after;
  }
}

function rebase(current: Fields, from: Fields, to: Fields): Fields {
  const changed = Object.keys({ ...from, ...to }).filter((field) => !isSame(from[field], to[field]));
  return { ...current, ...Object.fromEntries(changed.map((field) => [field, to[field]])) };
}
