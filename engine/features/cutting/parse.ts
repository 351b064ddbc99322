import type { Input } from '../../check.ts';
import { measureOf } from '../../mesh/cutting/simplex.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { TearingDescription } from './description.ts';

const SIZES = { least: -1e6, most: 1e6 };
const MOST_POINTS = 64;

export interface BladeSettings {
  edge: Vector3[];
  cuttingForce: number;
  facing?: Vector3;
  radius?: number;
}

/** `entity` is the whole description. */
export function parseBlade(entity: Input): BladeSettings {
  const input = entity.member('blade');
  if (entity.member('collider').or({}).member('motion').value !== 'driven')
    input.fail("needs a collider whose motion is 'driven'");
  const radius = input.member('radius').optional((given) => given.number({ above: 0, most: SIZES.most }));
  const points = input.member('edge').items();
  if (points.length < (radius ? 1 : 2) || points.length > MOST_POINTS)
    input.member('edge').expected(`from 2 to ${MOST_POINTS} points, or with a radius just one`);
  const edge = points.map((point) => point.vector(SIZES));
  for (let index = 1; index < edge.length; index++)
    if (measureOf([edge[index - 1], edge[index]]) === 0) points[index].fail('repeats the point before it; remove it');
  return {
    edge,
    cuttingForce: input.member('cuttingForce').or(1).number({ above: 0, most: 1e9 }),
    facing: input.member('facing').optional((facing) => facing.direction()),
    radius,
  };
}

export function parseTearing(input: Input): TearingDescription {
  const { stretch, stress } = input.members('stretch', 'stress');
  if (!stretch.given && !stress.given)
    input.fail('must have a stretch or a stress; leave it out if nothing is to tear');
  return {
    stretch: stretch.optional((given) => given.number({ above: 1, most: 1e6 })),
    stress: stress.optional((given) => given.number({ above: 0 })),
  };
}
