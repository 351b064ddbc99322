import { type Input, isList } from '../check.ts';
import { boundaryTriangles, orientTetrahedra } from './topology.ts';
import type { DisplayMesh } from './types.ts';

export interface Group {
  name: string;
  nodes: Uint32Array;
  tetrahedra: Uint32Array;
}

/** Groups of one name become one. Without `tetrahedronCount`, their tetrahedra are ignored. */
export function parseGroups(input: Input, nodeCount: number, tetrahedronCount?: number): Group[] {
  const groups = new Map<string, Group>();
  for (const item of input.or([]).items()) {
    const name = item.member('name').text();
    const members = (field: 'nodes' | 'tetrahedra', count?: number): Uint32Array => {
      const own = count === undefined ? [] : parseIndices(item.member(field).or([]), count);
      return Uint32Array.from(new Set([...(groups.get(name)?.[field] ?? []), ...own]));
    };
    groups.set(name, { name, nodes: members('nodes', nodeCount), tetrahedra: members('tetrahedra', tetrahedronCount) });
  }
  return [...groups.values()];
}

export function parseEmbedding(
  input: Input,
  tetrahedronCount: number,
): Record<'fill' | 'positions', Float64Array> & Record<'triangles' | 'hosts', Uint32Array> {
  const fields = input.members('fill', 'positions', 'triangles', 'hosts');
  const fill = fields.fill.numbers({ least: 0 });
  if (fill.length !== 4 * tetrahedronCount)
    fields.fill.expected(`${4 * tetrahedronCount} numbers, four for each tetrahedron`);
  const positions = parsePositions(fields.positions);
  const hosts = parseIndices(fields.hosts, tetrahedronCount);
  if (3 * hosts.length !== positions.length)
    fields.hosts.expected(`${positions.length / 3} tetrahedra, one for each vertex`);
  if (isEmpty(fields.triangles)) fields.triangles.fail('is empty or missing; give the contact surface');
  return { fill, positions, hosts, triangles: parseCells(fields.triangles, 3, hosts.length) };
}

export function parseDisplayMesh(input: Input): DisplayMesh {
  const positions = parsePositions(input.member('positions'));
  const triangles = parseTriangles(input, positions);
  if (triangles.length === 0) input.member('triangles').fail('is empty; give at least one triangle');
  const perVertex = (field: string, width: number): Float64Array | undefined =>
    input.member(field).optional((given) => {
      const [values, count] = [given.numbers(), (width * positions.length) / 3];
      return values.length === count ? values : given.expected(`${count} numbers, ${width} for each vertex`);
    });
  return { positions, triangles, normals: perVertex('normals', 3), uvs: perVertex('uvs', 2) };
}

/** Takes a solid's boundary if the mesh has no triangles. */
export function parseTriangles(mesh: Input, positions: Float64Array): Uint32Array {
  const [faces, cells] = [mesh.member('triangles'), mesh.member('tetrahedra')];
  return isEmpty(faces) && !isEmpty(cells)
    ? boundaryTriangles(orientTetrahedra(positions, parseCells(cells, 4, positions.length / 3)))
    : parseCells(faces, 3, positions.length / 3);
}

export function parsePositions(input: Input): Float64Array {
  const positions = input.numbers();
  if (positions.length === 0 || positions.length % 3 !== 0)
    input.expected('a flat array with x, y and z for each node');
  return positions;
}

export function parseIndices(input: Input, nodeCount: number): Uint32Array {
  return new Uint32Array(input.numbers({ whole: true, least: 0, below: nodeCount }));
}

export function parseCells(input: Input, corners: number, nodeCount: number): Uint32Array {
  const indices = parseIndices(input, nodeCount);
  if (indices.length % corners !== 0) input.expected(`a flat array with ${corners} node indices for each`);
  return indices;
}

export function isEmpty({ value }: Input): boolean {
  return value === undefined || (isList(value) && value.length === 0);
}
