import type { Input } from '../../check.ts';
import { Component } from '../../ecs/ecsy.ts';
import { measureOf } from '../../mesh/cutting/simplex.ts';
import type { Vector3, VectorLike } from '../../mesh/types.ts';
import { readFields, schemaFor } from '../../world/fields.ts';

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

/** Material that hangs together. */
export interface Piece {
  /** Indices into the body's `positions`, in ascending order. */
  nodes: Uint32Array;
  /** In kilograms. */
  mass: number;
  centerOfMass: Vector3;
  pinned: boolean;
}

const SIZES = { least: -1e6, most: 1e6 };
const MOST_POINTS = 64;

export interface BladeSettings {
  edge: Vector3[];
  cuttingForce: number;
  facing?: Vector3;
  radius?: number;
}

const BLADE_FIELDS = {
  edge: (input: Input): Vector3[] => input.items().map((point) => point.vector(SIZES)),
  cuttingForce: (input: Input): number => input.or(1).number({ above: 0, most: 1e9 }),
  facing: (input: Input): Vector3 | undefined => input.optional((facing) => facing.direction()),
  radius: (input: Input): number | undefined =>
    input.optional((radius) => radius.number({ above: 0, most: SIZES.most })),
};

/** Gives a driven collider an edge that cuts. */
export class Blade extends Component<BladeDescription> {
  static override schema = schemaFor<BladeDescription>(BLADE_FIELDS);
  declare edge: BladeDescription['edge'];
  declare cuttingForce: BladeDescription['cuttingForce'];
  declare facing: BladeDescription['facing'];
  declare radius: BladeDescription['radius'];
}

/** `entity` is the whole description. */
export function parseBlade(entity: Input): BladeSettings {
  const input = entity.member('blade');
  if (entity.member('collider').or({}).member('motion').value !== 'driven')
    input.fail("needs a collider whose motion is 'driven'");
  const settings = readFields(input, BLADE_FIELDS);
  const { edge, radius } = settings;
  if (edge.length < (radius ? 1 : 2) || edge.length > MOST_POINTS)
    input.member('edge').expected(`from 2 to ${MOST_POINTS} points, or with a radius just one`);
  for (let index = 1; index < edge.length; index++)
    if (measureOf([edge[index - 1], edge[index]]) === 0)
      input.member('edge').items()[index].fail('repeats the point before it; remove it');
  return settings;
}
