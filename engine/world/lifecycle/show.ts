import { type AnyComponent, type Entity, TagComponent } from '../../ecs/ecsy.ts';
import { BodyState, type State } from '../states.ts';

/** The engine's own tags, by which its systems query the entities that have a body, or a link. */
export class HasBody extends TagComponent {}
export class HasLinks extends TagComponent {}

export function tag(entity: Entity, type: AnyComponent, isTagged: boolean): void {
  if (isTagged === entity.hasComponent(type)) return;
  if (isTagged) entity.addComponent(type);
  else entity.removeComponent(type, true);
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

/** Gives an output component a state, whose arrays it shares, or takes it off. */
export function show(entity: Entity, type: AnyComponent, state?: object): void {
  if (!state) entity.removeComponent(type, true);
  // Asking for the component this way tells reactive queries of the change.
  else if (entity.hasComponent(type)) Object.assign(entity.getMutableComponent(type) as object, state);
  else entity.addComponent(type, state);
}
