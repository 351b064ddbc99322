import type { TopologyPatch } from '../../bodies/topology-patch.ts';
import type { Velocity } from '../../bodies/velocity.ts';
import { type AnyComponent, type Entity, TagComponent } from '../../ecs/ecsy.ts';
import type { Command, Settings } from '../../simulation/protocol.ts';
import type { Feature, Register } from '../feature.ts';
import type { BodyChange, FeatureHooks } from '../hooks.ts';
import { Exemptions } from '../overlap/exemptions.ts';
import { OverlapResolver } from '../overlap/resolver.ts';
import type { Parts } from '../parts.ts';
import { BodyState } from '../states.ts';
import type { Channel } from './channel.ts';
import type { HostBody } from './host-body.ts';
import { PairSet } from './pair-set.ts';
import { type EntityRecord, isLive, type Link } from './record.ts';

/** The records of a world's entities, its features' hooks, and which of the bodies and links the simulation has. */
export class EntityStore {
  readonly records = new Map<Entity, EntityRecord>();
  readonly byId = new Map<number, EntityRecord>();
  readonly overlaps = new OverlapResolver(this);
  readonly exemptions = new Exemptions(this.records);
  /** Bodies in contact. */
  readonly touching = new PairSet();
  readonly parts: Parts;
  /** In the order of the register. */
  readonly features = new Map<Feature, FeatureHooks>();

  constructor(
    readonly channel: Channel,
    readonly settings: Settings,
    readonly register: Register,
  ) {
    this.parts = register.parts;
    for (const feature of register.features) this.features.set(feature, feature.start?.(this) ?? {});
  }

  hooksOf<Hooks extends FeatureHooks>(feature: Feature<Hooks>): Hooks {
    return this.features.get(feature) as Hooks;
  }

  collect<Item>(ask: (hooks: FeatureHooks) => Item | Item[] | undefined): Item[] {
    return [...this.features.values()].flatMap((hooks) => ask(hooks) ?? []);
  }

  notify(record: EntityRecord, change: BodyChange): void {
    for (const hooks of this.features.values()) hooks.bodyChanged?.(record, change);
  }

  /** Updates an entity's tags and output components from its record. */
  show(record: EntityRecord): void {
    const { entity, hostBody, ownLinks } = record;
    tag(entity, HasBody, hostBody !== undefined);
    tag(entity, HasLinks, ownLinks.size > 0);
    show(entity, BodyState, hostBody?.state);
    for (const [{ output }, hooks] of this.features) if (output) show(entity, output, hooks.output?.(record));
  }

  add(record: EntityRecord): EntityRecord {
    this.records.set(record.entity, record);
    this.byId.set(record.entity.id, record);
    return record;
  }

  delete({ entity }: EntityRecord): void {
    this.records.delete(entity);
    this.byId.delete(entity.id);
  }

  unusedFamily(): number {
    return 1 + [...this.records.values()].reduce((most, { family = 0 }) => Math.max(most, family), 0);
  }

  /** Adds a body that has been checked for overlap. With a patch, it replaces the one on the device. */
  admit(record: EntityRecord, patch?: TopologyPatch): void {
    const hostBody = record.hostBody as HostBody;
    this.channel.send(...this.#addCommands(record, patch));
    hostBody.isSimulated = true;
    this.exemptions.noteBody(record);
    for (const link of record.links) this.refresh(link);
  }

  /** Takes a body and its links out of the simulation. One that awaits a patch stays on the device. */
  evict(record: EntityRecord, awaitsPatch = false): void {
    const { hostBody } = record;
    if (!hostBody?.isSimulated) return;
    hostBody.isSimulated = hostBody.hasPairs = false;
    hostBody.contactEnergy = 0;
    for (const link of record.links) this.refresh(link);
    this.notify(record, 'evicted');
    if (!awaitsPatch) this.channel.send({ type: 'remove', id: hostBody.id });
    this.exemptions.noteBody(record);
  }

  /** After `evict`: drops what the body's material remembers, which the simulation would keep for its return. */
  discard(record: EntityRecord): void {
    const { hostBody } = record;
    this.notify(record, 'discarded');
    if (hostBody?.made.soft) this.channel.send({ type: 'remember', id: hostBody.id });
  }

  setLink(record: EntityRecord, part: string, next: Link | undefined): void {
    const old = record.ownLinks.get(part);
    record.ownLinks.delete(part);
    for (const end of [old?.body, old?.to]) end?.links.delete(old as Link);
    if (next) enterLink(next);
    for (const link of [old, next]) if (link) this.refresh(link);
  }

  /** For a world that is being restored, whose simulation is then built from nothing. */
  loadLink(link: Link): void {
    enterLink(link);
    link.isSimulated = isLive(link);
  }

  /** Sends the link as it is now, or takes it out if its owner or either body is disabled. */
  refresh(link: Link): void {
    if (link.isSimulated) this.channel.send({ type: 'unlink', term: link.term, id: link.owner.entity.id });
    link.isSimulated = link.body.links.has(link) && isLive(link);
    if (link.isSimulated) this.channel.send(link.addCommand());
    this.exemptions.noteLink(link);
  }

  /** Changes a moving body's velocities, once no step is running. */
  push(record: EntityRecord, change: (hostBody: HostBody) => void): void {
    this.channel.whenIdle(() => {
      const { hostBody } = record;
      if (!hostBody?.body.nodes) return;
      change(hostBody);
      if (hostBody.isSimulated) this.channel.send({ type: 'push', id: hostBody.id, velocities: hostBody.velocities });
    });
  }

  setVelocity(record: EntityRecord, velocity: Partial<Velocity>): void {
    if (velocity.linear || velocity.angular) this.push(record, (hostBody) => hostBody.setVelocity(velocity));
  }

  /** The commands that rebuild the simulation. The same records and device states give the same bits. */
  rebuildCommands(steps: number, isStepStarted = false): Command[] {
    const records = [...this.records.values()];
    const links = records.flatMap(({ ownLinks }) => [...ownLinks.values()]);
    return [
      { type: 'reset', settings: this.settings, steps },
      ...records.flatMap((record) => (record.hostBody?.isSimulated ? this.#addCommands(record) : [])),
      ...links.filter((link) => link.isSimulated).map((link) => link.addCommand()),
      ...this.exemptions.all(),
      ...this.collect((hooks) => hooks.sceneCommands?.(isStepStarted)),
    ];
  }

  #addCommands(record: EntityRecord, patch?: TopologyPatch): Command[] {
    const add = (record.hostBody as HostBody).addCommand(record.family, patch);
    return [add, ...this.collect((hooks) => hooks.bodyCommands?.(record))];
  }
}

function enterLink(link: Link): void {
  link.owner.ownLinks.set(link.part, link);
  for (const end of [link.body, link.to]) end?.links.add(link);
}

/** The engine's own tags, by which its systems query the entities that have a body, or a link. */
export class HasBody extends TagComponent {}
export class HasLinks extends TagComponent {}

function tag(entity: Entity, type: AnyComponent, isTagged: boolean): void {
  if (isTagged === entity.hasComponent(type)) return;
  if (isTagged) entity.addComponent(type);
  else entity.removeComponent(type, true);
}

/** Gives an output component a state, whose arrays it shares, or removes it. */
export function show(entity: Entity, type: AnyComponent, state?: object): void {
  if (!state) entity.removeComponent(type, true);
  // Asking for the component this way tells reactive queries of the change.
  else if (entity.hasComponent(type)) Object.assign(entity.getMutableComponent(type) as object, state);
  else entity.addComponent(type, state);
}
