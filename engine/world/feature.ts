import type { AnyComponent } from '../ecs/ecsy.ts';
import type { Physics } from '../solver/parts.ts';
import type { FeatureHooks } from './hooks.ts';
import type { EntityStore } from './lifecycle/store.ts';
import type { Part, Parts } from './parts.ts';

/** All that a world knows of a kind of body, a link or a tool. `features/index.ts` is the register. */
export interface Feature<Hooks extends FeatureHooks = FeatureHooks> {
  /** Names its state and its cache in snapshots. */
  key: string;
  parts: readonly Part[];
  /** The component in which it reports, which its hook `output` fills. */
  output?: AnyComponent;
  /** Its step hooks are given the entities that have all these components. */
  query?: AnyComponent[];
  /** Of what `save` and `saveShared` give, which later releases must go on reading. Default: 1. */
  version?: number;
  /** Of what `saveCache` gives, which is ignored unless its revision is this. Default: 1. */
  cacheRevision?: number;
  /** For each world, and again for one that is restored. A feature that only parses a body needs none. */
  start?(store: EntityStore): Hooks;
}

/** What a world is made of. */
export interface Register {
  features: readonly Feature[];
  parts: Parts;
  physics: readonly Physics[];
}
