import { Input } from '../../check.ts';
import { type Entity, labelOf } from '../../ecs/ecsy.ts';
import type { HostAttachment } from '../../features/attachment/host-attachment.ts';
import type { HostJoint } from '../../features/joint/host-joint.ts';
import type { HostNeedle } from '../../features/needle/needles.ts';
import type { HostSensor } from '../../features/sensor/host-sensor.ts';
import type { Command } from '../../simulation/protocol.ts';
import type { Description, PartName } from '../parts.ts';
import type { HostBody } from './host-body.ts';

/** What the engine has made of one entity's components. */
export class EntityRecord {
  /** A copy of them as they were last accepted. */
  description: Description = {};
  /** The values that they held when they were last read. */
  readonly held: Description = {};
  /** What the edits that wait for a running step will lead to. */
  waiting?: { description: Description; hostBody?: HostBody };
  hostBody?: HostBody;
  attachment?: HostAttachment;
  joint?: HostJoint;
  sensor?: HostSensor;
  needle?: HostNeedle;
  /** A number from 1 that the pieces of a split share, so that their lips keep the narrow gap that they had. */
  family?: number;
  /** The attachments and joints, of any entity, that hold on to its body. */
  readonly links = new Set<Link>();
  /** The members whose sensors ride on its body. */
  readonly carried = new Set<EntityRecord>();

  /** The key and the first name tell a snapshot's entity again. */
  constructor(
    readonly entity: Entity,
    readonly key: number,
    readonly firstName = entity.name,
  ) {}

  get label(): string {
    return labelOf(this.entity);
  }

  get isEnabled(): boolean {
    return !this.description.disabled;
  }

  get expected(): Description {
    return this.waiting?.description ?? this.description;
  }

  get upcoming(): HostBody | undefined {
    return this.waiting?.hostBody ?? this.hostBody;
  }

  forget(name: PartName): void {
    this.held[name] = undefined;
    this.description = { ...this.description, [name]: undefined };
    if (this.waiting) this.waiting.description = { ...this.expected, [name]: undefined };
  }

  input(description: Description): Input {
    return new Input(description, this.label, '');
  }
}

/** An attachment or a joint. */
export interface Link {
  readonly part: 'attachment' | 'joint';
  readonly owner: EntityRecord;
  readonly body: EntityRecord;
  readonly to?: EntityRecord;
  isSimulated: boolean;
  /** Whether the running step's frame speaks of it, and not of one that it has replaced. */
  wasStepped: boolean;
  /** What puts it in the simulation as it is now, and takes it out. */
  addCommands(): Command;
  removeCommand(): Command;
  /** Reports no load, after a step in which it took no part. */
  clearLoad(): void;
}

/** Gives the member with a body that an input names, or fails. */
export type Finder = (input: Input) => EntityRecord & { hostBody: HostBody };

export function isLive({ owner, body, to }: Link): boolean {
  return owner.isEnabled && [body, to ?? body].every(({ hostBody }) => hostBody?.isSimulated);
}
