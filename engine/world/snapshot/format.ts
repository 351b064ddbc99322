// The content of a snapshot, which `archive.ts` packs. It holds descriptions and physical state, in the caller's own
// numbering of nodes and tetrahedra, and nothing that depends on the back end or on how the tables are laid out.

import type { Frame } from '../../bodies/pose.ts';
import { isList } from '../../check.ts';
import type { Bonds, Joint } from '../../features/attachment/bonds.ts';
import type { Numbering } from '../../features/cutting/numbering.ts';
import type { SavedIncision } from '../../features/cutting/saving.ts';
import type { SavedNeedle } from '../../features/needle/saving.ts';
import type { Memory } from '../../features/solid/tissue/memory.ts';
import type { StoredCuts } from '../../mesh/cutting/storage.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { History } from '../../simulation/caches.ts';
import type { Command, Settings } from '../../simulation/protocol.ts';
import type { Air } from '../../terms/term.ts';
import type { Description } from '../parts.ts';
import type { JointReport, State } from '../states.ts';

export const SNAPSHOT_VERSION = 1;

export interface SavedWorld {
  settings: Settings;
  air?: Air;
  step: number;
  entities: SavedEntity[];
  /** Pairs of keys. A sensor comes before the body in it. */
  touching: number[][];
  sensed: number[][];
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
  /** Of a piece of a body that was split. */
  family?: number;
  /** Of a blade. */
  incisions?: SavedIncision[];
  needle?: SavedNeedle;
  attachment?: SavedLink & { bonds: Bonds; force: Vector3; energy: number };
  joint?: SavedLink & Pick<Joint, 'frames' | 'history'> & Pick<JointReport, 'force' | 'torque'>;
}

export interface SavedLink {
  body: number;
  to?: number;
}

export interface SavedBody {
  state: State;
  target: Frame;
  pins?: Uint32Array;
  /** Of a body that has been cut. The nodes and elements that this adds follow the caller's in all other rows. */
  cuts?: StoredCuts;
  /** The order that its cuts have left them in, which sways the last bits of a step. Default: a fresh one. */
  numbering?: Numbering;
  contactEnergy: number;
  /** Of a moving body that is enabled. A rigid body's four nodes are those of `kernels/features/rigid/rigid.wgsl`. */
  history?: History;
  /** What its material remembers, whether it is enabled or not. */
  memory?: Memory;
  /** Of one that is disabled. */
  positions?: Float64Array;
  velocities?: Float32Array;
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

/** The commands that load a world, with each body going on from its history and its memory. */
export function withHistories(
  [reset, ...commands]: Command[],
  histories: ReadonlyMap<number, History>,
  memories: ReadonlyMap<number, Memory>,
): Command[] {
  return [
    reset,
    ...[...memories].map(([id, memory]): Command => ({ type: 'remember', id, memory })),
    ...commands.map((command) =>
      command.type === 'add' ? { ...command, history: histories.get(command.id) } : command,
    ),
  ];
}
