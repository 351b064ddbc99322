import { angularVelocityOf } from '../bodies/velocity.ts';
import { Input } from '../check.ts';
import { type Entity, labelOf } from '../ecs/ecsy.ts';
import type { NodeSelection } from '../features/attachment/description.ts';
import { attachmentOf } from '../features/attachment/host-attachment.ts';
import { parseNodes } from '../features/attachment/parse.ts';
import { REGISTER } from '../features/index.ts';
import type { AirDescription } from '../features/membrane/description.ts';
import { membraneFeature } from '../features/membrane/feature.ts';
import type { NodeTargetsDescription } from '../features/targets/description.ts';
import { cross, minus, scaled } from '../mesh/vectors.ts';
import type { PoseDescription, VectorLike, VelocityDescription } from '../world/descriptions.ts';
import type { Handles } from '../world/handles.ts';
import type { HostBody } from '../world/lifecycle/host-body.ts';
import type { Reconciler } from '../world/lifecycle/reconciler.ts';
import { LOADS, PLACES, SPEEDS } from '../world/parse/controls.ts';
import type { Fields } from '../world/values.ts';
import type { EntityPatch } from './descriptions.ts';

const { parts: PARTS } = REGISTER;

/** Checks and carries out the changes that users ask of a world. `World` documents each. */
export class Changes {
  readonly #handles: Handles;
  readonly #reconciler: Reconciler;

  constructor(handles: Handles) {
    this.#handles = handles;
    this.#reconciler = handles.reconciler;
  }

  set(entity: Entity, patch: EntityPatch): void {
    this.#handles.checkAlive(entity);
    const parts = PARTS.patched(entity, patch);
    const sets = (field: string): boolean =>
      PARTS.bodyNames.some((name) => field in ((patch as Record<string, Fields>)[name] ?? {}));
    const restart = {
      transform: 'transform' in parts,
      velocity: sets('velocity'),
      angularVelocity: sets('angularVelocity'),
    };
    // A driven collider stays where it is put, or where it is when it is next driven.
    const losesTarget = restart.transform || (sets('motion') && parts.collider?.motion !== 'driven');
    this.#reconciler.set(entity, losesTarget ? { target: undefined, ...parts } : parts, restart);
    entity.name = patch.name ?? entity.name;
  }

  teleport(entity: Entity, place: PoseDescription & VelocityDescription): void {
    const { upcoming, description } = this.#handles.bodyOf(entity);
    const { frame } = upcoming as HostBody;
    new Input(place, labelOf(entity), 'teleport').members('position', 'rotation', 'velocity', 'angularVelocity');
    const { position = frame.position, rotation = frame.rotation, velocity, angularVelocity } = place;
    this.set(entity, {
      transform: { position, rotation },
      [PARTS.bodyPartOf(description) as string]: { velocity, angularVelocity },
    });
  }

  setTarget(entity: Entity, target: PoseDescription): void {
    this.#handles.bodyOf(entity);
    const input = new Input(target, labelOf(entity), 'target');
    const given = Object.entries(PARTS.ownFields(input, 'target')).filter(([, value]) => value !== undefined);
    if (PARTS.read(entity, 'collider')?.motion !== 'driven') input.fail("needs a collider whose motion is 'driven'");
    this.#reconciler.set(entity, { target: { ...PARTS.read(entity, 'target'), ...Object.fromEntries(given) } });
  }

  setTargets(entity: Entity, targets?: NodeTargetsDescription): void {
    this.#handles.bodyOf(entity);
    const input = new Input(targets, labelOf(entity), 'targets');
    this.#reconciler.set(entity, { targets: input.optional((given) => PARTS.ownFields(given, 'targets')) });
  }

  setVelocity(entity: Entity, velocity?: VectorLike, angularVelocity?: VectorLike): void {
    const record = this.#handles.movingBodyOf(entity, 'velocity');
    const [linear, angular] = Object.entries({ velocity, angularVelocity }).map(([field, value]) =>
      new Input(value, record.label, field).optional((input) => input.vector(SPEEDS)),
    );
    this.#reconciler.store.setVelocity(record, { linear, angular });
  }

  applyImpulse(entity: Entity, impulse: VectorLike, point?: VectorLike): void {
    const record = this.#handles.movingBodyOf(entity, 'impulse');
    const { mass, state, nodes } = record.upcoming as HostBody;
    const most = Math.min(SPEEDS.most * mass, LOADS.most);
    const push = new Input(impulse, record.label, 'impulse').vector({ least: -most, most });
    const arm = new Input(point, record.label, 'point').optional((at) => minus(at.vector(PLACES), state.centerOfMass));
    const moment = cross(arm ?? [0, 0, 0], push);
    if (arm && Math.hypot(...angularVelocityOf(nodes, moment)) > SPEEDS.most)
      new Input(point, record.label, 'point').fail('is too far from the body for so large an impulse; give one on it');
    this.#reconciler.store.push(record, (hostBody) => {
      hostBody.addVelocity({
        linear: scaled(push, 1 / hostBody.mass),
        angular: angularVelocityOf(hostBody.nodes, moment),
      });
    });
  }

  release(entity: Entity, nodes?: NodeSelection): void {
    const attachment = this.#handles.partOf(entity, 'attachment', attachmentOf);
    const { store, find } = this.#reconciler;
    const { owner: record } = attachment;
    const chosen = new Input(nodes, record.label, 'nodes').optional((input) =>
      parseNodes(input, attachment.body.hostBody as HostBody, (other) => find(other).hostBody),
    );
    attachment.release(chosen);
    store.show(record);
    store.channel.whenIdle(() => store.refresh(attachment));
  }

  setAir(air: AirDescription): void {
    this.#handles.checkOpen();
    this.#reconciler.store.hooksOf(membraneFeature).set(new Input(air, 'setAir', 'air'));
  }
}
