// The content of a snapshot, which `archive.ts` packs. Rows for nodes and elements are in the caller's own numbering.

import { isList } from '../../check.ts';
import type { DeviceState } from '../../simulation/caches.ts';
import type { Command, Settings } from '../../simulation/protocol.ts';
import type { Cache, Memory } from '../../terms/history.ts';
import type { Description } from '../parts.ts';
import type { State } from '../states.ts';

export const SNAPSHOT_VERSION = 2;

export interface Snapshot {
  /** Descriptions and physical state, which every later release must read. None of it depends on the solver. */
  state: SavedWorld;
  /**
   * What only makes a replay exact, by its owner. One that is missing, or whose owner or revision this release does not
   * know, starts as in a new body.
   */
  caches: Record<string, SavedCache>;
}

export interface SavedCache {
  revision: number;
  /** By key. */
  entities: Record<number, unknown>;
}

/** How each node's position is split into `anchor` and `offset` on the device, which keeps its last bits. */
export const ANCHORS = { owner: 'anchors', revision: 1 } as const;
/** The `SavedNodes` of a reduced body. Its state is only its pose and twist. */
export const REDUCED_NODES = { owner: 'reducedNodes', revision: 1 } as const;

export interface SavedWorld {
  settings: Settings;
  step: number;
  /** For each feature that has saved anything: the version of that, and what belongs to no entity. */
  features: Record<string, { version: number; shared?: unknown }>;
  entities: SavedEntity[];
  /** Pairs of keys. */
  touching: number[][];
  tangled: number[][];
  sunk: number[][];
}

export interface SavedEntity {
  /** How the rest of the snapshot names it. An entity in a description is `{ entity: key }`. */
  key: number;
  name: string;
  /** If it has been renamed. */
  firstName?: string;
  description: Description;
  body?: SavedBody;
  /** By each feature's key. */
  features: Record<string, unknown>;
}

export interface SavedBody {
  state: State;
  hasStepped: boolean;
  contactEnergy: number;
  /** Of a piece of a body that was split. */
  family?: number;
  /** The remaining fields are for soft bodies. */
  pins?: Uint32Array;
  nodes?: SavedNodes;
  /** What its material remembers, whether it is enabled or not. */
  memory?: Memory;
}

export interface SavedNodes {
  positions: Float64Array;
  velocities: Float32Array;
}

/** Copies a description's plain objects and arrays, with some values replaced. Meshes stay shared. */
export function mapValues(value: unknown, replace: (value: object, key: string) => unknown, key = ''): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const replaced = replace(value, key);
  if (replaced !== undefined) return replaced;
  if (Array.isArray(value)) return value.map((item) => mapValues(item, replace));
  if (isList(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, mapValues(item, replace, name)]));
}

/** Makes the commands that rebuild a simulation resume each body from its device state and material memory. */
export function resuming(
  [reset, ...commands]: Command[],
  states: ReadonlyMap<number, DeviceState>,
  memories: ReadonlyMap<number, Memory>,
): Command[] {
  return [
    reset,
    ...[...memories].map(([id, memory]): Command => ({ type: 'remember', id, memory })),
    ...commands.map((command) => (command.type === 'add' ? { ...command, resumed: states.get(command.id) } : command)),
  ];
}

export function putCache({ caches }: Snapshot, { owner, revision }: Cache, key: number, data: unknown): void {
  caches[owner] ??= { revision, entities: {} };
  caches[owner].entities[key] = data;
}
