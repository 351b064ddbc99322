import type { TopologyPatch } from '../../bodies/topology-patch.ts';
import type { Velocity } from '../../bodies/velocity.ts';
import type { Entity } from '../../ecs/ecsy.ts';
import { Blades } from '../../features/cutting/blades.ts';
import type { HostJoint } from '../../features/joint/host-joint.ts';
import { Needles } from '../../features/needle/needles.ts';
import type { Command, Settings } from '../../simulation/protocol.ts';
import type { Air } from '../../terms/term.ts';
import { Exemptions } from '../overlap/exemptions.ts';
import { OverlapResolver } from '../overlap/resolver.ts';
import type { Channel } from './channel.ts';
import type { HostBody } from './host-body.ts';
import { PairSet } from './pair-set.ts';
import { type EntityRecord, isLive, type Link } from './record.ts';

/** The records of a world, and which of their bodies and links the simulation has. */
export class EntityStore {
  readonly records = new Map<Entity, EntityRecord>();
  readonly byId = new Map<number, EntityRecord>();
  readonly overlaps = new OverlapResolver(this);
  readonly exemptions = new Exemptions(this.records);
  readonly needles = new Needles(this);
  readonly blades = new Blades(this);
  /** Bodies in contact, and sensors with the bodies in them. */
  readonly touching = new PairSet();
  readonly sensed = new PairSet();
  /** Which of such a pair is the sensor, also once it has gone. */
  readonly sensors = new WeakSet<EntityRecord>();
  air?: Air;

  constructor(
    readonly channel: Channel,
    readonly settings: Settings,
  ) {}

  add(record: EntityRecord): EntityRecord {
    this.records.set(record.entity, record);
    this.byId.set(record.entity.id, record);
    return record;
  }

  delete({ entity }: EntityRecord): void {
    this.records.delete(entity);
    this.byId.delete(entity.id);
  }

  /** Enabled or not. */
  countBodies(): number {
    return [...this.records.values()].filter(({ hostBody }) => hostBody).length;
  }

  unusedFamily(): number {
    return 1 + [...this.records.values()].reduce((most, { family = 0 }) => Math.max(most, family), 0);
  }

  /** The body must have been checked for overlap. With an amendment, it takes the place of its last self. */
  admit(record: EntityRecord, patch?: TopologyPatch): void {
    const hostBody = record.hostBody as HostBody;
    if (!hostBody.made.soft?.cuts) record.family = undefined;
    this.channel.send(...hostBody.addCommands(record.family, patch));
    hostBody.isSimulated = true;
    this.exemptions.noteBody(record);
    for (const link of record.links) this.refresh(link);
  }

  /** A body that is about to be amended stays on the device, though its links do not. */
  evict(record: EntityRecord, awaitsPatch = false): void {
    const { hostBody } = record;
    if (!hostBody?.isSimulated) return;
    hostBody.isSimulated = hostBody.hasPairs = false;
    hostBody.contactEnergy = 0;
    for (const link of record.links) this.refresh(link);
    this.needles.withdraw(record);
    this.blades.withdraw(record);
    if (!awaitsPatch) this.channel.send({ type: 'remove', id: hostBody.id });
    this.exemptions.noteBody(record);
  }

  /** After `evict`: drops what the body's material remembers, which the simulation would keep for its return. */
  forget(record: EntityRecord): void {
    const { hostBody } = record;
    this.needles.forget(record);
    this.blades.forget(record);
    if (hostBody?.body.solid) this.channel.send({ type: 'remember', id: hostBody.id });
  }

  /** Gives a member this attachment or joint in place of the one that it has. */
  setLink<Part extends Link['part']>(record: EntityRecord, part: Part, next: EntityRecord[Part]): void {
    const old = record[part];
    record[part] = next;
    for (const end of [old?.body, old?.to]) end?.links.delete(old as Link);
    for (const end of [next?.body, next?.to]) end?.links.add(next as Link);
    for (const link of [old, next]) if (link) this.refresh(link);
  }

  setSensor(record: EntityRecord, next: EntityRecord['sensor']): void {
    record.sensor?.on?.carried.delete(record);
    record.sensor = next;
    next?.on?.carried.add(record);
  }

  /** Gives the simulation the link as it is now, or takes it out if it or either of its bodies is idle. */
  refresh(link: Link): void {
    if (link.isSimulated) this.channel.send(link.removeCommand());
    link.isSimulated = link.body.links.has(link) && isLive(link);
    if (link.isSimulated) this.channel.send(link.addCommands());
    if (link.part === 'joint') this.exemptions.noteJoint(link as HostJoint);
  }

  /** Changes a moving body's velocities, once no step is at work on them. */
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

  /** What builds the simulation from nothing. With the same records and histories, it gives the same bits. */
  reloading(steps: number): Command[] {
    const records = [...this.records.values()];
    const links = records.flatMap(({ attachment, joint }) => [attachment ?? [], joint ?? []].flat());
    return [
      { type: 'reset', settings: this.settings, steps },
      ...(this.air ? [{ type: 'air', air: this.air } as const] : []),
      ...records.flatMap(({ hostBody, family }) => (hostBody?.isSimulated ? hostBody.addCommands(family) : [])),
      ...links.filter((link) => link.isSimulated).map((link) => link.addCommands()),
      ...this.exemptions.all(),
    ];
  }
}
