// What users give to cut bodies, and what they get back.

import type { Entity } from '../../ecs/ecsy.ts';
import type { Vector3, VectorLike } from '../../mesh/types.ts';

/** Makes a driven collider cut the solids and membranes that its edge is pressed into. */
export interface BladeDescription {
  /** Two or more points along the sharp edge, on the collider's surface and in its own frame, before any scale. */
  edge: readonly VectorLike[];
  /** In newtons. Tissue dents until it resists with this force, and goes on resisting with it while it is cut. Default: 1. */
  cuttingForce?: number;
  /** The way that the edge faces, in the collider's frame. Default: away from its centre of mass, across the edge. */
  facing?: VectorLike;
  /** In metres. If it is given, the tool burns away what is this near to where its edge presses, and cuts nothing. */
  radius?: number;
}

/** Where either is passed, the body tears across the direction of that pull. */
export interface TearingDescription {
  /** The largest principal stretch: length over length at rest, above 1. */
  stretch?: number;
  /** The largest principal stress, as `world.stress` gives it, in pascals. */
  stress?: number;
}

export interface CutResult {
  /** Whether any material came apart, or was removed. */
  changed: boolean;
  /** The nodes that were there keep their indices, and new ones follow them. This has the old node that each copies. */
  nodeParents: Uint32Array;
  /** How many the body is in now. With none, the entity has been removed. */
  pieceCount: number;
}

/** Material that hangs together. */
export interface Piece {
  /** Indices into the body's `positions`, in ascending order. */
  nodes: Uint32Array;
  /** In kilograms. */
  mass: number;
  centerOfMass: Vector3;
  pinned: boolean;
}

export interface TopologyChange extends Omit<CutResult, 'changed'> {
  entity: Entity;
  cause: 'cut' | 'ablation' | 'tear' | 'split';
  /** The entity whose blade did it, if any. */
  tool?: Entity;
  /** After a split, the new entities. */
  newEntities?: Entity[];
}
