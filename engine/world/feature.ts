import type { AnyComponent } from '../ecs/ecsy.ts';
import type { Physics } from '../solver/parts.ts';
import type { FeatureHooks } from './hooks.ts';
import type { EntityStore } from './lifecycle/store.ts';
import type { Part, Parts } from './parts.ts';

/** A kind of body, a link or a tool. `features/index.ts` lists them. */
export interface Feature<Hooks extends FeatureHooks = FeatureHooks> {
  /** Names its state and its cache in snapshots. */
  key: string;
  parts: readonly Part[];
  /** The component that its `output` hook fills. */
  output?: AnyComponent;
  /** Its step hooks are given the entities that have all these components. */
  query?: AnyComponent[];
  /** The version of what `save` and `saveShared` return, which later releases must go on reading. Default: 1. */
  version?: number;
  /** The revision of what `saveCache` returns. A cache of any other is ignored. Default: 1. */
  cacheRevision?: number;
  /** Called for each new or restored world. A feature that only parses a body needs none. */
  start?(store: EntityStore): Hooks;
}

export interface Register {
  features: readonly Feature[];
  parts: Parts;
  physics: readonly Physics[];
}
