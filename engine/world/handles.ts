import { Input } from '../check.ts';
import { Entity, labelOf } from '../ecs/ecsy.ts';
import { StaleError } from '../errors.ts';
import type { Reconciler } from './lifecycle/reconciler.ts';
import type { EntityRecord } from './lifecycle/record.ts';

type Having<Part extends keyof EntityRecord> = EntityRecord & Required<Pick<EntityRecord, Part>>;

/** Takes the entities that users pass to what they stand for, or throws an error that says what is amiss. */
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

  bodyOf(entity: Entity): Having<'hostBody'> {
    this.checkAlive(entity);
    const record = this.reconciler.recordOf(entity);
    if (!record?.hostBody) lacks(entity, 'deformableBody', 'give it one, or a membrane or a collider');
    return record as Having<'hostBody'>;
  }

  /** `field` names what the caller would have changed. */
  movingBodyOf(entity: Entity, field: string): Having<'hostBody'> {
    this.checkAlive(entity);
    // What was done to its components came first, and may have teleported it or set it free.
    this.reconciler.catchUp(entity);
    const record = this.bodyOf(entity);
    if (!record.upcoming?.body.nodes)
      new Input(undefined, record.label, field).fail("cannot move a static collider; make it 'dynamic'");
    return record;
  }

  partOf<Part extends 'attachment' | 'joint' | 'needle'>(entity: Entity, part: Part): Having<Part> {
    this.checkAlive(entity);
    const record = this.reconciler.recordOf(entity);
    if (!record?.[part]) lacks(entity, part, 'name the entity that has it');
    return record as Having<Part>;
  }
}

export function lacks(entity: Entity, field: string, mend: string): never {
  return new Input(undefined, labelOf(entity), field).fail(`is missing; ${mend}`);
}
