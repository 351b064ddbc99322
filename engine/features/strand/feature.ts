import { type Pose, placePoints, scalePoints } from '../../bodies/pose.ts';
import type { Input } from '../../check.ts';
import { parseGroups, parsePositions } from '../../mesh/input.ts';
import { distanceBetween } from '../../mesh/ordering.ts';
import { Tube } from '../../mesh/tube.ts';
import type { Inherited, ParsedBody } from '../../world/parse/body.ts';
import type { ParsedMesh } from '../../world/parse/mesh.ts';
import { lazy, oncePerMesh } from '../../world/parse/mesh-cache.ts';
import { parseNodeSelection } from '../../world/parse/region.ts';
import { checkGap } from '../rigid/parse.ts';
import { createStrand, strandShape } from './strand.ts';

/** In metres. f32 could not tell the direction of a shorter segment, or the thickness of a thinner strand. */
const LEAST_LENGTH = 1e-6;

/** In metres, of a strand that does not say. */
export const DEFAULT_STRAND_RADIUS = 0.001;
const THREAD = { youngsModulus: 1e8, density: 1000 };
const STEEL = { youngsModulus: 2e11, density: 7900 };

export function parseStrand(input: Input, pose: Pose, inherited: Inherited, isNeedle: boolean): ParsedBody {
  const mesh = parsePath(input.member('mesh'), pose.scale);
  const { positions, shape, groups } = mesh;
  const start = input.member('initialPositions');
  const local = start.given ? parsePositions(start) : positions;
  if (local.length !== positions.length) start.expected(`${positions.length} numbers, like the mesh's positions`);
  if (start.given) checkSegments(start, scalePoints(local, pose.scale));
  const placed = inherited.positions ?? placePoints(local, pose);
  const spaces = { mesh: positions, groups };
  const pins = inherited.pins ?? parseNodeSelection(input.member('pinned').or([]), { ...spaces, world: placed });
  const { youngsModulus, density } = input.member('material').or({}).members('youngsModulus', 'density');
  const usual = isNeedle ? STEEL : THREAD;
  const radius = input.member('radius').or(DEFAULT_STRAND_RADIUS).number({ above: 0, least: LEAST_LENGTH, most: 1e3 });
  const contactGap = input.member('contactGap');
  const body = createStrand({
    shape,
    positions: placed,
    pinned: pins,
    radius,
    material: {
      youngsModulus: youngsModulus.or(usual.youngsModulus).number({ above: 0, most: 1e13 }),
      density: density.or(usual.density).number({ above: 0, least: 1e-6, most: 1e9 }),
    },
    bending: input.member('bending').or(1).number({ least: 0, most: 1e3 }),
    damping: input.member('damping').or(0).number({ least: 0, most: 1e3 }),
    selfContact: input.member('selfContact').or(true).boolean(),
    contactGap: contactGap.optional((gap) => gap.number({ above: 0 })),
  });
  checkGap(contactGap, body.surface.naturalGap as number);
  const skin = lazy(() => new Tube(positions, radius));
  // Its rest shape is straight, so the path that it starts on has to be checked for crossings like any deformation.
  const soft = { shape, mesh, spaces, pins, isEmbedded: false, isUndeformed: false, skin, hasDisplayMesh: false };
  return { body, pose, motion: 'soft', nodeIndices: shape.ordering.indices, soft };
}

const parsePath = oncePerMesh((mesh, scale): ParsedMesh => {
  const input = mesh.member('positions');
  const positions = parsePositions(input);
  if (positions.length < 6) input.expected('at least two nodes');
  const scaled = scalePoints(positions, scale);
  checkSegments(input, scaled);
  return { positions, groups: parseGroups(mesh.member('groups'), positions.length / 3), shape: strandShape(scaled) };
});

function checkSegments(input: Input, positions: Float64Array): void {
  for (let node = 1; node < positions.length / 3; node++)
    if (distanceBetween(positions, node - 1, node) < LEAST_LENGTH)
      input.fail(`has nodes ${node - 1} and ${node} in one place; remove one of them`);
}
