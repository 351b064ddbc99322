import { angularVelocityOf } from '../bodies/velocity.ts';
import { Input } from '../check.ts';
import type { BackendKind } from '../compute/backend.ts';
import {
  type Component,
  type ComponentConstructor,
  type Entity,
  labelOf,
  observers,
  Registry,
  type System,
  type SystemConstructor,
} from '../ecs/ecsy.ts';
import type { AttachmentReport, NodeSelection } from '../features/attachment/description.ts';
import { attachmentOf } from '../features/attachment/host-attachment.ts';
import { parseNodes } from '../features/attachment/parse.ts';
import { Cutter } from '../features/cutting/cutter.ts';
import type { Piece } from '../features/cutting/description.ts';
import { REGISTER } from '../features/index.ts';
import type { JointReport } from '../features/joint/description.ts';
import { jointOf } from '../features/joint/feature.ts';
import type { AirDescription } from '../features/membrane/description.ts';
import { membraneFeature } from '../features/membrane/feature.ts';
import type { NeedleReport } from '../features/needle/description.ts';
import { needleFeature } from '../features/needle/feature.ts';
import { sensorFeature } from '../features/sensor/feature.ts';
import type { NodeTargetsDescription } from '../features/targets/description.ts';
import type { DisplayBinding, DisplayVertices } from '../mesh/skin.ts';
import type { DisplayMesh, TriangleMesh } from '../mesh/types.ts';
import { cross, minus, scaled } from '../mesh/vectors.ts';
import type { Stats } from '../simulation/protocol.ts';
import type { Simulator } from '../worker/messages.ts';
import { Clock } from '../world/clock.ts';
import type { PoseDescription, VectorLike, VelocityDescription } from '../world/descriptions.ts';
import type { CutResult, WorldEvents } from '../world/events.ts';
import { Handles, lacks } from '../world/handles.ts';
import type { HostBody } from '../world/lifecycle/host-body.ts';
import { Reconciler } from '../world/lifecycle/reconciler.ts';
import { LOADS, PLACES, SPEEDS } from '../world/parse/controls.ts';
import { parseTimeBudget } from '../world/parse/settings.ts';
import { type Contacts, describeContacts } from '../world/queries/contacts.ts';
import { type Energy, sumEnergy } from '../world/queries/energy.ts';
import {
  type BulkField,
  type Interpolated,
  interpolateBody,
  interpolateDisplay,
  type PartialReading,
  type ReadOptions,
  readBody,
  skinOf,
} from '../world/queries/reading.ts';
import { closestPoint, type Hit, type QueryOptions, raycast } from '../world/queries/spatial.ts';
import type { ElementStates } from '../world/queries/stress.ts';
import { restoreWorld } from '../world/snapshot/restore.ts';
import { saveWorld } from '../world/snapshot/save.ts';
import { copyState, type State } from '../world/states.ts';
import { Stepper } from '../world/stepper.ts';
import type { Fields } from '../world/values.ts';
import type { EntityDescription, EntityPatch } from './descriptions.ts';

const { parts: PARTS } = REGISTER;

/**
 * Entities, the systems that run on them, and the simulation behind them. `createWorld` makes one.
 *
 * A method that returns a promise waits for the steps asked for so far. Any other answers at once, from the last
 * finished step. A change is checked at once, and counts in every step that has yet to start; only a check for overlap
 * has to wait for a running step, and the next step then reports its failure.
 */
export class World {
  readonly #registry = new Registry();
  readonly #reconciler: Reconciler;
  readonly #stepper: Stepper;
  readonly #clock: Clock;
  readonly #handles: Handles;
  readonly #cutter: Cutter;

  /** @internal */
  constructor(simulation: Simulator, maxCatchUp?: number) {
    this.#reconciler = new Reconciler(simulation, REGISTER);
    this.#handles = new Handles(this.#reconciler);
    this.#stepper = new Stepper(this.#reconciler, this.#registry);
    this.#cutter = new Cutter(this.#handles, this.#stepper.events);
    this.#clock = new Clock(() => this.#runStep(), maxCatchUp);
  }

  /** Which back end it runs on. That changes only with a `deviceLost` event. */
  get backend(): BackendKind {
    return this.#reconciler.channel.backend.kind;
  }

  /** The adapter's name, or the instruction set. */
  get backendDescription(): string {
    return this.#reconciler.channel.backend.description;
  }

  /** In seconds. */
  get timeStep(): number {
    return this.#reconciler.store.settings.timeStep;
  }

  /** In milliseconds a step, if there is one. */
  get timeBudget(): number | undefined {
    return this.#stepper.timeBudget;
  }

  /** How far `interpolate` now blends from the step before the last finished one to that one: 0 to 1. */
  get interpolation(): number {
    return this.#clock.interpolation;
  }

  /** What the last finished step took. */
  get stats(): Readonly<Stats> {
    return this.#reconciler.stats;
  }

  /** An empty entity. The next step acts on the components that it is given. */
  createEntity(name = ''): Entity {
    this.#handles.checkOpen();
    const label = new Input(name, 'a new entity', 'name').text();
    // Named afterwards, since ecsy would warn of a repeated name.
    const entity = Object.assign(this.#registry.createEntity(), { name: label });
    observers.set(entity, this.#reconciler);
    return entity;
  }

  /** A component of your own, before any entity is given it. */
  registerComponent<C extends Component<unknown>>(component: ComponentConstructor<C>): this {
    this.#registry.registerComponent(component);
    return this;
  }

  /** The system runs once in every step, at its `priority` among the engine's own: see `Priority`. */
  registerSystem(
    system: SystemConstructor<System>,
    attributes?: { priority?: number } & Record<string, unknown>,
  ): this {
    this.#registry.registerSystem(system, attributes);
    return this;
  }

  /** The system runs no more. */
  unregisterSystem(system: SystemConstructor<System>): this {
    this.#registry.unregisterSystem(system);
    return this;
  }

  /** Creates an entity with these components. */
  spawn(description: EntityDescription): Entity {
    const entity = this.createEntity(new Input(description, 'spawn', '').member('name').value as string | undefined);
    try {
      const parts = { transform: {}, ...PARTS.patched(entity, description) };
      if (!PARTS.isWhole(parts))
        lacks(entity, 'deformableBody', 'give it one, or a membrane, strand, collider, attachment, joint or sensor');
      this.#reconciler.set(entity, parts);
      return entity;
    } catch (error) {
      entity.remove(true);
      throw error;
    }
  }

  /** Whether the entity belongs to this world and has not been removed. */
  has(entity: Entity): boolean {
    return !this.#handles.isDisposed && observers.get(entity) === this.#reconciler && entity.alive;
  }

  /** The first living entity of that name, of those that have any of the engine's components. */
  find(name: string): Entity | undefined {
    this.#handles.checkOpen();
    return this.#reconciler.described().find((entity) => entity.name === name);
  }

  /** The entity is dead from now on, and so are the attachments, joints and sensors that held on to its body. */
  remove(entity: Entity): void {
    this.#handles.checkAlive(entity);
    entity.remove();
  }

  /** Changes any field but a soft body's mesh. The body keeps its place and motion, unless `transform` is set. */
  set(entity: Entity, patch: EntityPatch): void {
    this.#handles.checkAlive(entity);
    const parts = PARTS.patched(entity, patch);
    const sets = (field: string): boolean =>
      PARTS.bodyNames.some((name) => field in ((patch as Record<string, Fields>)[name] ?? {}));
    const transform = 'transform' in parts;
    const restart = { transform, velocity: sets('velocity'), angularVelocity: sets('angularVelocity') };
    // A driven collider stays where it is put, or where it is when it is next driven.
    const losesTarget = transform || (sets('motion') && parts.collider?.motion !== 'driven');
    this.#reconciler.set(entity, losesTarget ? { target: undefined, ...parts } : parts, restart);
    entity.name = patch.name ?? entity.name;
  }

  /** Puts a body down afresh: undeformed, and at rest unless it is given a velocity. A collider keeps what is left out. */
  teleport(entity: Entity, pose: PoseDescription & VelocityDescription): void {
    const { upcoming, description } = this.#handles.bodyOf(entity);
    const { frame } = upcoming as HostBody;
    new Input(pose, labelOf(entity), 'teleport').members('position', 'rotation', 'velocity', 'angularVelocity');
    const { position = frame.position, rotation = frame.rotation, velocity, angularVelocity } = pose;
    this.set(entity, {
      transform: { position, rotation },
      [PARTS.bodyPartOf(description) as string]: { velocity, angularVelocity },
    });
  }

  /** Where a driven collider is pulled. A field that is left out keeps its value. */
  setTarget(entity: Entity, target: PoseDescription): void {
    this.#handles.bodyOf(entity);
    const input = new Input(target, labelOf(entity), 'target');
    const given = Object.entries(PARTS.ownFields(input, 'target')).filter(([, value]) => value !== undefined);
    if (PARTS.read(entity, 'collider')?.motion !== 'driven') input.fail("needs a collider whose motion is 'driven'");
    this.#reconciler.set(entity, { target: { ...PARTS.read(entity, 'target'), ...Object.fromEntries(given) } });
  }

  /** Pulls some of a soft body's nodes, in place of any earlier targets. With none, it lets go. */
  setTargets(entity: Entity, targets?: NodeTargetsDescription): void {
    this.#handles.bodyOf(entity);
    const input = new Input(targets, labelOf(entity), 'targets');
    this.#reconciler.set(entity, { targets: input.optional((given) => PARTS.ownFields(given, 'targets')) });
  }

  /** In m/s and rad/s. A soft body keeps its wobble, and either may be left out to keep it. */
  setVelocity(entity: Entity, velocity?: VectorLike, angularVelocity?: VectorLike): void {
    const record = this.#handles.movingBodyOf(entity, 'velocity');
    const [linear, angular] = Object.entries({ velocity, angularVelocity }).map(([field, value]) =>
      new Input(value, record.label, field).optional((input) => input.vector(SPEEDS)),
    );
    this.#reconciler.store.setVelocity(record, { linear, angular });
  }

  /** In newton seconds. At a point in the world it also turns the body, as a whole. */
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
      const angular = angularVelocityOf(hostBody.nodes, moment);
      hostBody.addVelocity({ linear: scaled(push, 1 / hostBody.mass), angular });
    });
  }

  /** Lets go of an attachment's bonds at these nodes of its body, or of all. The entity stays. */
  release(entity: Entity, nodes?: NodeSelection): void {
    const attachment = this.#handles.partOf(entity, 'attachment', attachmentOf);
    const { store, find } = this.#reconciler;
    const chosen = new Input(nodes, labelOf(entity), 'nodes').optional((input) =>
      parseNodes(input, attachment.body.hostBody as HostBody, (other) => find(other).hostBody),
    );
    attachment.release(chosen);
    store.show(attachment.owner);
    store.channel.whenIdle(() => store.refresh(attachment));
  }

  /**
   * Cuts a solid or a membrane along these triangles, which are in world space. The pieces stay in the entity, and the
   * new faces collide like any others.
   */
  async cut(entity: Entity, surface: TriangleMesh): Promise<CutResult> {
    return this.#enqueue(this.#cutter.cut(entity, surface));
  }

  /** Removes a body's material, and its mass, within `radius` metres of a point in the world. */
  async ablate(entity: Entity, center: VectorLike, radius: number): Promise<CutResult> {
    return this.#enqueue(this.#cutter.ablate(entity, center, radius));
  }

  /** The parts of a solid or a membrane that hang together: those that are pinned first, and then the heavier. */
  pieces(entity: Entity): Piece[] {
    return this.#cutter.pieces(entity);
  }

  /** Makes an entity of each of a body's `pieces` but the first, and returns them. Nodes keep their indices in each. */
  async split(entity: Entity): Promise<Entity[]> {
    return this.#enqueue(this.#cutter.split(entity, (name) => this.createEntity(name)));
  }

  /** Changes the air. A field that is left out keeps its value. */
  setAir(air: AirDescription): void {
    this.#handles.checkOpen();
    this.#reconciler.store.hooksOf(membraneFeature).set(new Input(air, 'setAir', 'air'));
  }

  /** Adapts the iteration cap so that a step takes about this long at most. With none, the cap is `maxIterations`. */
  setTimeBudget(milliseconds?: number): void {
    this.#handles.checkOpen();
    this.#stepper.timeBudget = parseTimeBudget(new Input(milliseconds, 'setTimeBudget', 'timeBudget'));
  }

  /** Advances by one `timeStep`, after any steps asked for earlier. */
  step(): Promise<void> {
    return this.#clock.step();
  }

  /**
   * For game loops: starts the steps that are due after this much more time, without waiting, and returns how many.
   * Time beyond `maxCatchUp` steps is dropped, so a slow machine runs in slow motion. If one of the steps fails, the
   * next call throws its error.
   */
  advance(seconds: number): number {
    this.#handles.checkOpen();
    return this.#clock.advance(new Input(seconds, 'advance', 'seconds').number({ least: 0 }), this.timeStep);
  }

  /** The body where a loop that calls `advance` should draw it. `into` takes the positions, in place of a new array. */
  interpolate(entity: Entity, into?: Float32Array): Interpolated {
    return interpolateBody(this.#bodyOf(entity), this.#clock.interpolation, into);
  }

  /** Likewise, the vertices of a soft body's display mesh. With both arrays in `into`, it makes none. */
  interpolateDisplay(entity: Entity, into?: Partial<DisplayVertices>): DisplayVertices {
    return interpolateDisplay(this.#bodyOf(entity), this.#clock.interpolation, into);
  }

  /**
   * How a soft body's display mesh rides on its nodes, or how `displayMesh` would, which is in the mesh's own space.
   * The result is shared, so do not change it.
   */
  displayBinding(entity: Entity, displayMesh?: DisplayMesh): DisplayBinding {
    return skinOf(this.#bodyOf(entity), displayMesh).binding;
  }

  /** Listens for an event, and returns the function that stops listening. */
  on<Name extends keyof WorldEvents>(name: Name, listener: (event: WorldEvents[Name]) => void): () => void {
    this.#handles.checkOpen();
    return this.#stepper.events.on(name, listener);
  }

  /** A copy of the entity's `BodyState`. */
  state(entity: Entity): State {
    return copyState(this.#bodyOf(entity).state);
  }

  /** A copy of the entity's `AttachmentState`. */
  attachmentState(entity: Entity): AttachmentReport {
    return structuredClone(this.#handles.partOf(entity, 'attachment', attachmentOf).state);
  }

  /** A copy of the entity's `JointState`. */
  jointState(entity: Entity): JointReport {
    return structuredClone(this.#handles.partOf(entity, 'joint', jointOf).state);
  }

  /** A copy of the entity's `NeedleState`. */
  needleState(entity: Entity): NeedleReport {
    const needles = this.#reconciler.store.hooksOf(needleFeature);
    return structuredClone(this.#handles.partOf(entity, 'needle', (record) => needles.output(record)));
  }

  /** The bodies that a body is in contact with, or that are in a sensor. */
  touching(entity: Entity): Entity[] {
    this.#handles.checkAlive(entity);
    const { store } = this.#reconciler;
    const sensors = store.hooksOf(sensorFeature);
    const record = this.#reconciler.recordOf(entity);
    const isSensor = record && sensors.has(record);
    const partners = isSensor
      ? sensors.sensed.partnersOf(record)
      : store.touching.partnersOf(this.#handles.bodyOf(entity));
    return partners.map((partner) => partner.entity).filter(({ alive }) => alive);
  }

  /** The first surface along a ray. */
  raycast(origin: VectorLike, direction: VectorLike, options: QueryOptions = {}): Hit | undefined {
    this.#handles.checkOpen();
    return raycast(this.#reconciler, origin, direction, options);
  }

  /** The nearest point of any surface. */
  closestPoint(point: VectorLike, options: QueryOptions = {}): Hit | undefined {
    this.#handles.checkOpen();
    return closestPoint(this.#reconciler, point, options);
  }

  /** The body in full: its `state`, its mass, and the nodes and surface that `fields` asks for. */
  async read<Field extends BulkField = BulkField>(
    entity: Entity,
    options: ReadOptions<Field> = {},
  ): Promise<PartialReading<Field>> {
    this.#handles.checkAlive(entity);
    return this.#clock.enqueue(() => readBody<Field>(this.#bodyOf(entity), options));
  }

  /** Where `b` pressed on `a` in the last step, and how hard. */
  contacts(a: Entity, b: Entity): Promise<Contacts> {
    return this.#ask(async (simulation) => {
      const [one, other] = [a, b].map((entity) => this.#bodyOf(entity));
      const mayTouch = one.hasPairs && other.hasPairs && (one.body.nodes || other.body.nodes);
      return describeContacts(mayTouch ? await simulation.pairForces(one.id, other.id) : [], one, other);
    });
  }

  /** The strain and stress in each element of a soft body, in the order of the mesh that was given. */
  stress(entity: Entity): Promise<ElementStates> {
    return this.#ask((simulation) => {
      const { id, label, made, isSimulated } = this.#bodyOf(entity);
      if (!made.soft || !isSimulated)
        return new Input(undefined, label, 'stress').fail('needs a soft body that is enabled');
      return simulation.elementStates(id, made.soft.shape.elementIndices);
    });
  }

  /** The kinetic, elastic and contact energy of one body, or of all. */
  energy(entity?: Entity): Promise<Energy> {
    return this.#ask(async (simulation) => {
      const records =
        entity === undefined ? [...this.#reconciler.store.records.values()] : [this.#handles.bodyOf(entity)];
      return sumEnergy(records, await simulation.elasticEnergies());
    });
  }

  /** The whole state, but for users' own components and systems. */
  snapshot(): Promise<Uint8Array> {
    return this.#enqueue(() => saveWorld(this.#reconciler));
  }

  /**
   * Makes this world the saved one, settings included, and returns its entities in the order of their making. Those
   * that are still alive keep their handles, those that are not get new ones, and any made since are removed.
   */
  async restore(snapshot: Uint8Array | ArrayBuffer): Promise<Entity[]> {
    if (!(snapshot instanceof Uint8Array || snapshot instanceof ArrayBuffer))
      new Input(snapshot, 'restore', 'snapshot').expected('the bytes that snapshot gave');
    // A copy, since the caller's may be reused before the earlier steps have finished.
    const bytes = Uint8Array.from(snapshot instanceof ArrayBuffer ? new Uint8Array(snapshot) : snapshot);
    return this.#enqueue(() => restoreWorld(this.#reconciler, bytes, (name) => this.createEntity(name)));
  }

  /** Frees the back end. Steps that have not started fail with a `StaleError`. */
  dispose(): void {
    if (this.#handles.isDisposed) return;
    this.#handles.isDisposed = true;
    const free = (): void => {
      this.#reconciler.store.records.clear();
      this.#reconciler.channel.simulation.backend.dispose();
    };
    if (this.#clock.isIdle) free();
    else void this.#clock.enqueue(free);
  }

  #bodyOf(entity: Entity): HostBody {
    return this.#handles.bodyOf(entity).hostBody;
  }

  async #runStep(): Promise<void> {
    this.#handles.checkOpen();
    await this.#stepper.step();
  }

  #enqueue<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    return this.#clock.enqueue(() => {
      this.#handles.checkOpen();
      return this.#stepper.failover.retrying(task);
    });
  }

  #ask<Answer>(question: (simulation: Simulator) => Promise<Answer>): Promise<Answer> {
    return this.#enqueue(() => {
      this.#reconciler.conclude();
      return this.#reconciler.channel.ask(question);
    });
  }
}
