import type { Entity } from '../../ecs/ecsy.ts';
import type { AnyComponent } from '../components.ts';
import { AttachmentState, BodyState, JointState, NeedleState, type State } from '../states.ts';
import type { EntityRecord } from './record.ts';

/** Brings the entity's state components in line with its parts. They share the parts' arrays. */
export function showStates(record: EntityRecord): void {
  show(record.entity, BodyState, record.hostBody?.state);
  showLinks(record);
  showNeedle(record);
}

export function showNeedle({ entity, needle }: EntityRecord): void {
  show(entity, NeedleState, needle?.state);
}

export function showLinks({ entity, attachment, joint }: EntityRecord): void {
  show(entity, AttachmentState, attachment?.state);
  show(entity, JointState, joint?.state);
}

/** After a step. Reactive queries hear only of a body that `hasChanged`. */
export function showStep(entity: Entity, state: State, hasChanged: boolean): void {
  const shown = hasChanged ? entity.getMutableComponent(BodyState) : entity.getComponentQuietly(BodyState);
  if (shown) shown.step = state.step;
  if (!shown) entity.addComponent(BodyState, state);
  else if (hasChanged) copyState(state, shown);
}

/** Several times faster than `Object.assign`, which counts with a thousand bodies. */
function copyState(from: State, to: State): void {
  to.asleep = from.asleep;
  to.position = from.position;
  to.rotation = from.rotation;
  to.centerOfMass = from.centerOfMass;
  to.velocity = from.velocity;
  to.angularVelocity = from.angularVelocity;
  to.bounds = from.bounds;
  to.contactForce = from.contactForce;
  to.contactTorque = from.contactTorque;
}

function show(entity: Entity, type: AnyComponent, state?: object): void {
  if (!state) entity.removeComponent(type, true);
  // Asking for the component this way tells reactive queries of the change.
  else if (entity.hasComponent(type)) Object.assign(entity.getMutableComponent(type) as object, state);
  else entity.addComponent(type, state);
}
