import { Input } from '../check.ts';
import { Entity, labelOf } from '../ecs/ecsy.ts';
import { StaleError } from '../errors.ts';
import type { Reconciler } from './lifecycle/reconciler.ts';
import type { BodyRecord, EntityRecord } from './lifecycle/record.ts';

/** Resolves the entities that users pass to their records, or throws an error that says what is wrong. */
export class Handles {
  isDisposed = false;

  constructor(readonly reconciler: Reconciler) {}

  checkOpen(): void {
    if (this.isDisposed) throw new StaleError('the world has been disposed');
  }

  checkAlive(entity: Entity): void {
    this.checkOpen();
    if (!(entity instanceof Entity))
      new Input(entity, 'world', 'entity').expected('an entity from spawn or createEntity');
    this.reconciler.check(entity);
  }

  bodyOf(entity: Entity): BodyRecord {
    this.checkAlive(entity);
    const record = this.reconciler.recordOf(entity);
    if (!record?.hostBody) lacks(entity, 'deformableBody', 'give it one, or a membrane or a collider');
    return record as BodyRecord;
  }

  /** `field` names what the caller would have changed. */
  movingBodyOf(entity: Entity, field: string): BodyRecord {
    this.checkAlive(entity);
    // Pending edits to its components come first, since they may teleport it or make it dynamic.
    this.reconciler.catchUp(entity);
    const record = this.bodyOf(entity);
    if (!record.upcoming?.body.nodes)
      new Input(undefined, record.label, field).fail("cannot move a static collider; make it 'dynamic'");
    return record;
  }

  partOf<State>(entity: Entity, part: string, stateOf: (record: EntityRecord) => State | undefined): State {
    this.checkAlive(entity);
    const record = this.reconciler.recordOf(entity);
    return (record && stateOf(record)) ?? lacks(entity, part, 'name the entity that has it');
  }
}

export function lacks(entity: Entity, field: string, mend: string): never {
  return new Input(undefined, labelOf(entity), field).fail(`is missing; ${mend}`);
}
