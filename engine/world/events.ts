import type { BackendKind } from '../compute/backend.ts';
import type { Entity } from '../ecs/ecsy.ts';
import { Emitter } from '../emitter.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { Stats } from '../simulation/protocol.ts';

export interface CutResult {
  /** Whether any material came apart, or was removed. */
  changed: boolean;
  /** The nodes that were there keep their indices, and new ones follow them. This has the old node that each copies. */
  nodeParents: Uint32Array;
  /** How many the body is in now. With none, the entity has been removed. */
  pieceCount: number;
}

export interface TopologyChange extends Omit<CutResult, 'changed'> {
  entity: Entity;
  cause: 'cut' | 'ablation' | 'tear' | 'split';
  /** The entity whose blade did it, if any. */
  tool?: Entity;
  /** After a split, the new entities. */
  newEntities?: Entity[];
}

/** What `world.on` hears. Those of a step come after its systems have run, and `step` last. */
export interface WorldEvents {
  /** Two bodies have come within their gap. `a` is the earlier entity. */
  contactBegin: { a: Entity; b: Entity };
  /** They have left it. Either may be dead. */
  contactEnd: { a: Entity; b: Entity };
  /** A moving body is now at least partly in the sensor. */
  sensorEnter: { sensor: Entity; body: Entity };
  /** It is in it no longer. Either may be dead. */
  sensorExit: { sensor: Entity; body: Entity };
  /** With the nodes whose bonds broke in this step, and the fraction that still hold. */
  bondBreak: { attachment: Entity; body: Entity; nodes: number[]; bonded: number };
  /** The tip has gone through the body's surface at `point`. It may do so again before it leaves. */
  needleEnter: { needle: Entity; body: Entity; point: Vector3 };
  /** No part of the needle is in the body any longer. Either may be dead. */
  needleExit: { needle: Entity; body: Entity };
  /**
   * `entity` was put in `other`, near `point`. It has been moved clear, by `shift` metres at its centre of mass; or the
   * two are `'held'` there by pins or bonds, and may cross at that place; or all their contact is suspended.
   */
  overlap: { entity: Entity; other: Entity; point: Vector3; outcome: 'separated' | 'held' | 'ignored'; shift: Vector3 };
  /** A body's nodes or surface have changed. It comes at once, before the next step begins. */
  topologyChange: TopologyChange;
  /** A flaw that the world goes on with. If nothing listens, the message goes to the console. */
  warning: { entity: Entity; point: Vector3; message: string };
  /** The GPU device has gone, and the world has carried on from its last step on this back end. */
  deviceLost: { message: string; backend: BackendKind };
  /** A step has finished. */
  step: Readonly<Stats>;
}

type Name = keyof WorldEvents;

const NAMES: Name[] = [
  'contactBegin',
  'contactEnd',
  'sensorEnter',
  'sensorExit',
  'bondBreak',
  'needleEnter',
  'needleExit',
  'overlap',
  'topologyChange',
  'warning',
  'deviceLost',
  'step',
];

export class Events {
  readonly #emitter = new Emitter<WorldEvents>(NAMES);
  readonly #queue: [Name, WorldEvents[Name]][] = [];

  on(name: Name, listener: (event: never) => void): () => void {
    return this.#emitter.on(name, listener);
  }

  add<Given extends Name>(name: Given, event: WorldEvents[Given]): void {
    if (name === 'warning' && !this.#emitter.isHeard(name))
      console.warn(`Palpate: ${(event as WorldEvents['warning']).message}`);
    // Cuts happen after the write-back, but their events still precede `step`.
    const isLate = this.#queue.at(-1)?.[0] === 'step';
    this.#queue.splice(this.#queue.length - Number(isLate), 0, [name, event]);
  }

  /** A listener that throws keeps no event from the others. The first error is thrown at the end. */
  emit(): void {
    const errors: unknown[] = [];
    for (const [name, event] of this.#queue.splice(0)) this.#emitter.emit(name, event, (error) => errors.push(error));
    if (errors.length > 0) throw errors[0];
  }
}
