import type { Input } from '../../check.ts';
import { Overlay } from '../../materials/parse.ts';
import { boundsOf } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { minus } from '../../mesh/vectors.ts';
import { type ParsedMesh, parseIndices } from '../../world/parse/mesh.ts';
import { parseBox, parseGroup, parseSphere } from '../../world/parse/region.ts';
import type { Solid } from './solid.ts';
import { type MaterialContext, parseSubstance, SUBSTANCE_FIELDS } from './substance.ts';
import { plainMaterialOf, type Substance, settlingTimeOf } from './tissue/tissue.ts';

export function parseSolidMaterial(input: Input, isRelaxed: boolean, context: MaterialContext): Solid['material'] {
  const own = Overlay.of(input.or({}), [...SUBSTANCE_FIELDS, 'regions']);
  const entries = own.member('regions').or([]).items();
  const all = [parseSubstance(own, context)];
  const plain = entries.length === 0 ? plainMaterialOf(all[0]) : undefined;
  if (plain) return plain;

  const { elementIndices, positions } = context.mesh.shape;
  const chosen = new Uint32Array(elementIndices.length);
  for (const entry of entries) {
    for (const tetrahedron of parseTetrahedra(entry, context.mesh)) chosen[elementIndices[tetrahedron]] = all.length;
    all.push(parseSubstance(Overlay.of(entry.member('material'), SUBSTANCE_FIELDS, own.layers), context));
  }
  // A substance that is left with no tetrahedron must cost nothing.
  const ranks = new Map([...new Set(chosen)].map((index, rank) => [index, rank]));
  const substances: Substance[] = [...ranks.keys()].map((index) => all[index]);
  const regions = chosen.map((index) => ranks.get(index) as number);
  const { low, high } = boundsOf(positions);
  const size = Math.max(...minus(high, low));
  const settlingTime = substances.reduce((most, substance) => Math.max(most, settlingTimeOf(substance, size)), 0);
  return { substances, regions, isRelaxed, settlingTime };
}

/** In the caller's numbering. */
export function parseTetrahedra(input: Input, mesh: ParsedMesh): Uint32Array {
  const fields = input.members('box', 'sphere', 'group', 'tetrahedra', 'space', 'material');
  const { box, sphere, group, tetrahedra, space } = fields;
  if ([box, sphere, group, tetrahedra].filter(({ given }) => given).length !== 1)
    input.fail('must have one of a box, a sphere, a group and a list of tetrahedra');
  if (space.or('mesh').value !== 'mesh') space.expected("'mesh', since a material goes wherever its body is put");
  const { elementIndices } = mesh.shape;
  if (tetrahedra.given) return parseIndices(tetrahedra, elementIndices.length);
  if (group.given) {
    const members = parseGroup(group, mesh.groups).tetrahedra;
    return members.length > 0 ? members : group.fail('holds no tetrahedron; name a group of volumes');
  }
  const holds = box.given ? parseBox(box) : parseSphere(sphere);
  const within = elementIndices.map((_, index) => index).filter((index) => holds(centerOf(mesh, index)));
  if (within.length === 0)
    input.fail("holds no tetrahedron's centre; check that it is in mesh space, or refine the mesh");
  return within;
}

function centerOf({ positions, tetrahedra }: ParsedMesh, index: number): Vector3 {
  const center: Vector3 = [0, 0, 0];
  for (const node of (tetrahedra as Uint32Array).subarray(4 * index, 4 * index + 4))
    for (let axis = 0; axis < 3; axis++) center[axis] += positions[3 * node + axis] / 4;
  return center;
}
