// The world's side of a mass-spring body: a spring along each edge of a tetrahedral mesh, and equal masses at its nodes.

import type { Pose } from '../../bodies/pose.ts';
import type { Elements, RestShape } from '../../bodies/rest-shape.ts';
import { createNodes, createSurface } from '../../bodies/soft-body.ts';
import type { Input } from '../../check.ts';
import { distanceBetween } from '../../mesh/ordering.ts';
import { triangleEdges } from '../../mesh/topology.ts';
import type { TetrahedralMesh } from '../../mesh/types.ts';
import { SoftBody } from '../../world/components.ts';
import type { SoftBodyDescription } from '../../world/descriptions.ts';
import type { Feature } from '../../world/feature.ts';
import { deferred, readFields, schemaFor } from '../../world/fields.ts';
import type { Inherited, ParsedBody } from '../../world/parse/body.ts';
import { parseTetrahedralMesh } from '../../world/parse/mesh.ts';
import { parseSoftBody, SOFT_BODY_FIELDS } from '../../world/parse/soft-body.ts';
import type { Network } from './terms.ts';

interface SpringsDescription extends SoftBodyDescription {
  mesh: TetrahedralMesh;
  /** Of each spring, in N/m. */
  stiffness?: number;
  /** Of the whole body, in kilograms. */
  mass?: number;
}

const FIELDS = {
  mesh: deferred,
  stiffness: (input: Input): number => input.or(1000).number({ above: 0 }),
  mass: (input: Input): number => input.or(1).number({ above: 0 }),
};

class Springs extends SoftBody<SpringsDescription> {
  static override schema = schemaFor<SpringsDescription>({ ...FIELDS, ...SOFT_BODY_FIELDS });
}

export const springFeature: Feature = {
  key: 'springs',
  parts: [{ name: 'springs', component: Springs, body: { parse: parseSprings } }],
};

function parseSprings(entity: Input, pose: Pose, inherited: Inherited): ParsedBody {
  const input = entity.member('springs');
  const { mesh: given, stiffness, mass } = readFields(input, FIELDS);
  const mesh = parseTetrahedralMesh(given, pose.scale);
  const count = mesh.shape.ordering.order.length;
  return parseSoftBody(input, mesh, pose, inherited, (layout) => ({
    nodes: createNodes(layout, new Float64Array(count).fill(mass / count)),
    surface: createSurface(layout),
    parts: { springs: networkOf(mesh.shape, stiffness) },
  }));
}

function networkOf({ elements, positions }: RestShape, stiffness: number): Network {
  const { corners } = elements as Elements;
  // Three of a tetrahedron's faces have all its edges.
  const faces = [0, 1, 2, 0, 1, 3, 0, 2, 3];
  const ends = triangleEdges(
    new Uint32Array((9 * corners.length) / 4).map((_, at) => corners[4 * Math.floor(at / 9) + faces[at % 9]]),
  );
  const restLengths = new Float32Array(ends.length / 2).map((_, at) =>
    distanceBetween(positions, ends[2 * at], ends[2 * at + 1]),
  );
  return { ends, restLengths, stiffness };
}
