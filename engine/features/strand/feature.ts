import { type Pose, scalePoints } from '../../bodies/pose.ts';
import type { Input } from '../../check.ts';
import { parseGroups, parsePositions } from '../../mesh/input.ts';
import { distanceBetween } from '../../mesh/ordering.ts';
import { Tube } from '../../mesh/tube.ts';
import type { Feature } from '../../world/feature.ts';
import { readFields } from '../../world/fields.ts';
import type { Inherited, ParsedBody } from '../../world/parse/body.ts';
import type { ParsedMesh } from '../../world/parse/mesh.ts';
import { lazy, oncePerMesh } from '../../world/parse/mesh-cache.ts';
import { parseSoftBody } from '../../world/parse/soft-body.ts';
import { LEAST_LENGTH, STRAND_FIELDS, Strand } from './description.ts';
import { createStrand, strandShape } from './strand.ts';

const THREAD = { youngsModulus: 1e8, density: 1000 };
const STEEL = { youngsModulus: 2e11, density: 7900 };

export const strandFeature: Feature = {
  key: 'strand',
  parts: [{ name: 'strand', component: Strand, body: { parse: parseStrand } }],
};

function parseStrand(entity: Input, pose: Pose, inherited: Inherited): ParsedBody {
  const input = entity.member('strand');
  const { mesh: path, material: given, ...fields } = readFields(input, STRAND_FIELDS);
  const mesh = parsePath(path, pose.scale);
  const { youngsModulus, density } = given.or({}).members('youngsModulus', 'density');
  const usual = entity.member('needle').given ? STEEL : THREAD;
  const material = {
    youngsModulus: youngsModulus.or(usual.youngsModulus).number({ above: 0, most: 1e13 }),
    density: density.or(usual.density).number({ above: 0, least: 1e-6, most: 1e9 }),
  };
  const parsed = parseSoftBody(input, mesh, pose, inherited, (layout) => createStrand(layout, { ...fields, material }));
  const start = input.member('initialPositions');
  if (start.given) checkSegments(start, scalePoints(parsePositions(start), pose.scale));
  const tube = lazy(() => new Tube(mesh.positions, fields.radius));
  const skin = (other?: Input): Tube => other?.fail('cannot ride on a strand, which is drawn as a tube') ?? tube();
  // Its rest shape is straight, so the path that it starts on has to be checked for crossings like any deformation.
  return { ...parsed, soft: { ...parsed.soft, skin, isUndeformed: false } };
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
