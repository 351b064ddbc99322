import { Input } from '../../check.ts';
import { type AnyComponent, type Entity, labelOf } from '../../ecs/ecsy.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { LinkCommand } from '../../terms/commands.ts';
import type { Events } from '../events.ts';
import type { Description } from '../parts.ts';
import type { HostBody } from './host-body.ts';

/** The engine's own state for one entity. */
export class EntityRecord {
  /** A copy of its components as they were last accepted. */
  description: Description = {};
  /** The components' own values when they were last read, to detect those that are replaced. */
  readonly held: Description = {};
  /** What the edits that wait for a running step will lead to. */
  waiting?: { description: Description; hostBody?: HostBody };
  hostBody?: HostBody;
  /** The links that its own components make, by the part's name. */
  readonly ownLinks = new Map<string, Link>();
  /** A number from 1 that the pieces of a split share, so that their cut faces keep a narrow contact gap. */
  family?: number;
  /** The links, of any entity, that hold on to its body. */
  readonly links = new Set<Link>();
  /** The other parts, of any entity, that ride on its body and go with it. */
  readonly carried = new Set<Dependant>();

  /** The key and the first name identify the entity in a snapshot. */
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

  forget(name: string): void {
    this.held[name] = undefined;
    this.description = { ...this.description, [name]: undefined };
    if (this.waiting) this.waiting.description = { ...this.expected, [name]: undefined };
  }

  input(description: Description): Input {
    return new Input(description, this.label, '');
  }
}

export type BodyRecord = EntityRecord & { hostBody: HostBody };

/** A part of some entity that cannot outlast another's body. */
export interface Dependant {
  readonly part: string;
  readonly owner: EntityRecord;
}

/** What couples a body to another, or to the world. The simulation has it while its owner and its bodies are enabled. */
export interface Link extends Dependant {
  /** The term that takes its commands. */
  readonly term: string;
  readonly body: EntityRecord;
  readonly to?: EntityRecord;
  /** Its output component, and what that shows. */
  readonly output: AnyComponent;
  readonly state: { force: Vector3 };
  /** Whether it makes its bodies one assembly, within which bodies may start overlapping. */
  readonly joinsAssembly?: boolean;
  /** Whether its two bodies pass through each other. */
  readonly exemptsContact?: boolean;
  /** The joules that it stores, which count with its `body`. */
  readonly energy?: number;
  isSimulated: boolean;
  /** Whether the running step's result is for this link, and not for one that it replaced. */
  wasStepped: boolean;
  addCommand(): LinkCommand;
  take(result: unknown, events: Events): void;
  /** Reports no load, after a step in which it took no part. */
  clearLoad(): void;
  /** The nodes by which it holds a soft body at either end. */
  heldNodes?(end: EntityRecord): number[];
  /** Called when the body at either end has been rebuilt. */
  bodyRemade?(end: EntityRecord, old: HostBody, next: HostBody): void;
}

export type LinkEnds = { body: BodyRecord; to?: BodyRecord };

/** Gives the record with a body that an input names, or fails. */
export type Finder = (input: Input) => BodyRecord;

export function isSimulated(record: EntityRecord): record is BodyRecord {
  return record.hostBody?.isSimulated ?? false;
}

export function isLive({ owner, body, to = body }: Link): boolean {
  return owner.isEnabled && isSimulated(body) && isSimulated(to);
}
