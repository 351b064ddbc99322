import type { Input } from '../check.ts';
import type { Command, StepResult } from '../simulation/protocol.ts';
import type { Events } from './events.ts';
import type { HostBody } from './lifecycle/host-body.ts';
import type { BodyRecord, EntityRecord, Finder } from './lifecycle/record.ts';
import type { Remake } from './parse/body.ts';
import type { Description } from './parts.ts';

/** What a feature does in one world. Each hook is called for all features, in the order of their register. */
export interface FeatureHooks {
  /** Checks an entity's new description, and changes nothing. Every plan is made before any is committed. */
  plan?(change: Change): Plan | undefined;
  /** Called as soon as a part is removed that stands alone, or that goes with a body. */
  drop?(record: EntityRecord, part: string): void;
  bodyChanged?(record: EntityRecord, change: BodyChange): void;
  /** The commands to send whenever a body is added to the simulation. */
  bodyCommands?(record: EntityRecord): Command[];
  /** Any other commands that a rebuilt simulation needs, perhaps to repeat a step that had started. */
  sceneCommands?(isStepStarted: boolean): Command[];
  /** The nodes that it holds in place, which stay there when a body is moved out of another. */
  heldNodes?(record: EntityRecord): number[];
  /** The value of the feature's output component, or `undefined` to remove it. */
  output?(record: EntityRecord): object | undefined;

  // These three are given the records that match the feature's query, in order of creation.
  /** In the simulation system, before the exemptions from contact are reviewed. */
  beforeStep?(records: readonly EntityRecord[]): void;
  /** In the write-back system, once bodies and links have their results. The simulation takes no commands yet. */
  afterStep?(records: readonly EntityRecord[], result: StepResult, events: Events): void;
  /** After all systems, when bodies may be changed. `retrying` repeats a query if the device is lost. */
  betweenSteps?(records: readonly EntityRecord[], events: Events, retrying: Retrying): Promise<void> | undefined;

  /** Plain data for a snapshot, which must not change afterwards. It names other entities by their `key`. */
  save?(record: EntityRecord): unknown;
  saveCache?(record: EntityRecord): unknown;
  /** Saves the state that belongs to no entity. */
  saveShared?(): unknown;
  /** Called before the entity's body is made, for a body that differs from its description. */
  loadBody?(saved: Input, cache: Input): Remake | undefined;
  /** For every entity, once all have their bodies. It checks what it reads, and sends no commands. */
  load?(record: EntityRecord, saved: Input, lookup: Lookup): void;
  loadShared?(saved: Input): void;
}

/**
 * `'evicted'`: it is about to leave the simulation, perhaps to come back at once. `'discarded'`: it is being removed, or
 * placed afresh. `'shifted'`: it has been moved out of another body, and is about to be added again.
 */
export type BodyChange = 'evicted' | 'discarded' | 'shifted';

export interface Change {
  record: EntityRecord;
  before: Description;
  after: Description;
  /** Holds `after`. */
  input: Input;
  find: Finder;
  /** The entity's body as it was and as it will be, which are one unless it has to be made again. */
  old?: HostBody;
  next?: HostBody;
  /** Whether the body is placed afresh: undeformed, and without its history. */
  isPlaced: boolean;
}

export interface Plan {
  /** May still refuse the change, given where the bodies are by then. */
  check?(): void;
  commit(): void;
}

export type Retrying = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** Finds the entities that a snapshot names, or fails. */
export interface Lookup {
  recordAt(key: unknown): EntityRecord;
  bodyAt(key: unknown): BodyRecord;
  /** For an entity in a description. */
  find: Finder;
  /** The version of the feature's state in this snapshot. */
  version: number;
}
