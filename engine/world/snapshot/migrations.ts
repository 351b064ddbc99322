// From the plain data of each released format to that of the next. These name what their formats named, and nothing of
// today's engine, so they never change.

import { putCache, type SavedBody, type SavedEntity, type SavedWorld, type Snapshot } from './format.ts';

/** The one at index i reads version i + 1. */
const MIGRATIONS: ((content: never) => unknown)[] = [fromVersion1];

export function migrate(content: unknown, version: number): Snapshot {
  return MIGRATIONS.slice(version - 1).reduce((old, next) => next(old as never), content) as Snapshot;
}

type Columns = Record<string, Float32Array>;

interface Version1 extends Omit<SavedWorld, 'features' | 'entities'> {
  air?: unknown;
  /** Pairs of a sensor and a body in it. */
  sensed: number[][];
  entities: (Omit<SavedEntity, 'body' | 'features'> &
    Partial<Record<'attachment' | 'joint' | 'needle' | 'incisions', unknown>> & { family?: number; body?: Body1 })[];
}

interface Body1
  extends Pick<SavedBody, 'state' | 'contactEnergy' | 'pins' | 'memory'>,
    Partial<NonNullable<SavedBody['nodes']>> {
  target: unknown;
  cuts?: unknown;
  numbering?: unknown;
  /** Of a moving body that was enabled. A disabled one had `positions` and `velocities`. */
  history?: Record<'nodes' | 'body', Columns>;
}

/** Where version 1's columns go: by owner, those of the nodes and those of the body, as `old` or `old:new`. */
const OWNERS: Record<string, [nodes: string, body: string]> = {
  motion: ['', 'age agitation speed'],
  predictor: ['change', 'drift trend:accelerationWeight fading:damping'],
  chebyshev: ['', 'spectrum:largestEigenvalue'],
  generalizedAlpha: ['elasticAcceleration loadAcceleration elasticForce elasticJerk', 'peakForce spectralRadius'],
  friction: ['creep', ''],
  rigid: ['', 'hardening:barrierScale tightness linearChange angularChange linearMemory angularMemory'],
  drive: ['', 'previousCenter previousRotation linearPace angularPace'],
};

/** Version 1 had no caches apart from the state, and gave each feature fields of its own. */
function fromVersion1({ air, sensed, entities, ...world }: Version1): Snapshot {
  const state: SavedWorld = { ...world, features: {}, entities: [] };
  const snapshot = { state, caches: {} };
  for (const { attachment, joint, needle, incisions, family, body, ...entity } of entities) {
    const { key, description } = entity;
    const bodies = sensed.flatMap(([sensor, other]) => (sensor === key ? other : []));
    const all = {
      attachment,
      joint,
      needle,
      rigid: description.collider?.motion === 'driven' ? { target: body?.target } : undefined,
      cutting: body?.cuts || incisions ? { cuts: body?.cuts, incisions } : undefined,
      sensor: bodies.length > 0 ? { bodies } : undefined,
    };
    const features = Object.fromEntries(Object.entries(all).filter(([, own]) => own !== undefined));
    for (const name of Object.keys(features)) state.features[name] = { version: 1 };
    const cache = (owner: string, data: unknown): void => putCache(snapshot, { owner, revision: 1 }, key, data);
    const saved = body && { ...bodyFromVersion1(body, !description.collider, cache), family };
    state.entities.push({ ...entity, description: withFlaps(description), features, body: saved });
  }
  if (air) state.features.membrane = { version: 1, shared: { air } };
  return snapshot;
}

/** The lattice that version 1 made of a surface had flaps, and the body's rows are for its nodes and elements. */
function withFlaps(description: SavedEntity['description']): SavedEntity['description'] {
  const solid = description.deformableBody;
  const mesh = solid?.mesh as { tetrahedra?: ArrayLike<number> } | undefined;
  if (!mesh || mesh.tetrahedra?.length) return description;
  return { ...description, deformableBody: { ...solid, mesh: { ...mesh, hasFlaps: true } } };
}

function bodyFromVersion1(body: Body1, isSoft: boolean, cache: (owner: string, data: unknown) => void): SavedBody {
  const { state, contactEnergy, pins, memory, history, numbering } = body;
  let nodes = body.positions && { positions: body.positions, velocities: body.velocities as Float32Array };
  if (history) {
    const { anchor, offset, velocity } = history.nodes;
    nodes = { positions: Float64Array.from(anchor, (value, index) => value + offset[index]), velocities: velocity };
    cache('anchors', { anchor, offset });
    for (const [owner, [ofNodes, ofBody]] of Object.entries(OWNERS)) {
      const rows = { nodes: pickColumns(history.nodes, ofNodes), body: pickColumns(history.body, ofBody) };
      if (Object.keys({ ...rows.nodes, ...rows.body }).length > 0) cache(owner, rows);
    }
  }
  if (nodes && !isSoft) cache('reducedNodes', nodes);
  if (numbering) cache('cutting', numbering);
  const hasStepped = history !== undefined && history.body.age[0] > 0;
  return { state, hasStepped, contactEnergy, pins, memory, nodes: isSoft ? nodes : undefined };
}

function pickColumns(columns: Columns, names: string): Columns {
  const renames = names.split(' ').map((name) => name.split(':'));
  return Object.fromEntries(renames.flatMap(([old, next = old]) => (columns[old] ? [[next, columns[old]]] : [])));
}
