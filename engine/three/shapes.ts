import {
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
  CapsuleGeometry,
  CircleGeometry,
  Group,
  type Material,
  Mesh,
  type Object3D,
  SphereGeometry,
} from 'three';
import type { Shape, SimpleShape } from '../bodies/shape.ts';
import type { PartShapeDescription } from '../features/rigid/description.ts';
import { vertexNormals, withCreases } from '../mesh/normals.ts';
import { boundsOf, joinSurfaces, pointAt } from '../mesh/topology.ts';
import type { DisplayMesh, Vector3 } from '../mesh/types.ts';
import { type Surface, weld } from './surfaces.ts';

/** How far a plane is drawn, in metres. */
const PLANE_RADIUS = 50;

/** A lone box, sphere or capsule stays one, which is both smoother and cheaper than its triangles. */
export function shapeOf(surfaces: Surface[], isScaledEvenly: boolean): PartShapeDescription {
  const simple = surfaces.length === 1 ? recognise(surfaces[0]) : undefined;
  if (simple && (simple.type === 'box' || isScaledEvenly)) return simple;
  const { positions, triangles } = weld(joinSurfaces(surfaces));
  return { type: 'mesh', mesh: { positions, triangles } };
}

/** A geometry keeps its type when it is moved, cut short or edited, so its vertices are checked. */
function recognise({ mesh: { geometry }, positions }: Surface): PartShapeDescription | undefined {
  const { low, high } = boundsOf(positions);
  const tolerance = 1e-5 * Math.max(...high);
  const points = Array.from({ length: positions.length / 3 }, (_, at) => pointAt(positions, at));
  const fits = (distance: (point: Vector3) => number): boolean =>
    points.every((point) => Math.abs(distance(point)) <= tolerance);
  const { parameters = {} } = geometry as { parameters?: Record<string, number> };
  const { phiLength = 2 * Math.PI, radius, height } = parameters;
  if (Math.abs(low[1] + high[1]) > tolerance) return undefined;
  if (geometry.type === 'BoxGeometry') {
    const isBox = low.every((least, axis) => Math.abs(least + high[axis]) <= tolerance && least < 0);
    const hasCorner = points.some((point) => point.every((value, axis) => high[axis] - value <= tolerance));
    return isBox && hasCorner && fits((point) => Math.max(...point.map((value, axis) => Math.abs(value) - high[axis])))
      ? { type: 'box', size: high.map((half) => 2 * half) }
      : undefined;
  }
  const length = { SphereGeometry: 0, CapsuleGeometry: height }[geometry.type];
  if (length === undefined || phiLength < 2 * Math.PI || Math.abs(high[1] - radius - length / 2) > tolerance)
    return undefined;
  if (!fits(([x, y, z]) => Math.hypot(x, Math.max(Math.abs(y) - length / 2, 0), z) - radius)) return undefined;
  return length === 0 ? { type: 'sphere', radius } : { type: 'capsule', radius, length };
}

export function objectFor(shape: Shape, material: Material): Object3D {
  if (shape.type !== 'compound') return new Mesh(geometryFor(shape), material);
  const group = new Group();
  for (const part of shape.parts) {
    const mesh = new Mesh(geometryFor(part.shape), material);
    mesh.position.fromArray(part.position);
    mesh.quaternion.fromArray(part.rotation);
    group.add(mesh);
  }
  return group;
}

function geometryFor(shape: SimpleShape): BufferGeometry {
  switch (shape.type) {
    case 'plane':
      return new CircleGeometry(PLANE_RADIUS, 48).rotateX(-Math.PI / 2);
    case 'sphere':
      return new SphereGeometry(shape.radius, 32, 16);
    case 'capsule':
      return new CapsuleGeometry(shape.radius, shape.length, 8, 24);
    case 'box':
      return new BoxGeometry(...shape.size);
    case 'mesh':
      return geometryOf(withCreases(shape.mesh));
  }
}

export function geometryOf(mesh: DisplayMesh): BufferGeometry {
  const geometry = new BufferGeometry()
    .setIndex(new BufferAttribute(Uint32Array.from(mesh.triangles), 1))
    .setAttribute('position', new BufferAttribute(Float32Array.from(mesh.positions), 3))
    .setAttribute('normal', new BufferAttribute(Float32Array.from(mesh.normals ?? vertexNormals(mesh)), 3));
  return mesh.uvs ? geometry.setAttribute('uv', new BufferAttribute(Float32Array.from(mesh.uvs), 2)) : geometry;
}
