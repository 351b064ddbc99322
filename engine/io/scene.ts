import type { EntityDescription, WorldOptions } from '../facade/descriptions.ts';

type Part<Key extends keyof EntityDescription> = NonNullable<EntityDescription[Key]>;
type Naming<Fields, Key extends keyof Fields> = Omit<Fields, Key> & Partial<Record<Key, string>>;

/** A description for `spawn`, but that it refers to earlier entities of the scene by their names. */
export interface SceneEntity extends Omit<EntityDescription, 'attachment' | 'joint' | 'sensor'> {
  attachment?: Omit<Naming<Part<'attachment'>, 'body' | 'to'>, 'nodes'> & {
    nodes?: Exclude<Part<'attachment'>['nodes'], { near: unknown }> | { near: string; distance: number };
  };
  joint?: Naming<Part<'joint'>, 'body' | 'to'>;
  sensor?: Naming<Part<'sensor'>, 'on'>;
}

/** What to pass to `createWorld`, and what `spawnScene` spawns. */
export interface Scene {
  /** For `createWorld`. */
  world: WorldOptions;
  entities: SceneEntity[];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
