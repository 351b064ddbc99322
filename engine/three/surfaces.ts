import {
  type BufferGeometry,
  type InstancedMesh,
  Matrix3,
  Matrix4,
  type Mesh,
  type Object3D,
  Quaternion,
  type SkinnedMesh,
  Vector3,
  Vector4,
} from 'three';
import type { Input } from '../check.ts';
import { boundsOf, type Shell } from '../mesh/topology.ts';

/** A mesh as it is drawn now, with its skeleton and morph targets applied. */
export interface Surface {
  mesh: Mesh;
  positions: Float64Array;
  triangles: Uint32Array;
  normals?: Float64Array;
  tangents?: Float64Array;
  /** Whether the triangles had to be turned over, to undo a mirroring transform. */
  isMirrored: boolean;
}

export function parseObject(input: Input): Object3D {
  if (!(input.value as Object3D | undefined)?.isObject3D)
    input.expected("an Object3D, such as a Mesh or a glTF's scene");
  return input.value as Object3D;
}

/** Brings the matrices of an object, of all in it, and of their skeletons up to date. */
export function refresh(object: Object3D): void {
  object.updateWorldMatrix(true, false);
  // Unlike the call above, this one also updates a skinned mesh's bind matrix.
  object.updateMatrixWorld(true);
  object.traverse((part) => {
    for (const bone of (part as SkinnedMesh).skeleton?.bones ?? []) bone.updateWorldMatrix(true, false);
  });
}

/** The object's place in the world, as a body's transform. Any shear or mirroring is left to the mesh. */
export function placementOf(object: Object3D): { position: Vector3; rotation: Quaternion; scale: Vector3 } {
  const [position, rotation, scale] = [new Vector3(), new Quaternion(), new Vector3()];
  object.matrixWorld.decompose(position, rotation, scale);
  scale.x = Math.abs(scale.x);
  // A rotation leaves equal factors unequal by rounding, and a sphere needs them equal.
  if (Math.max(...scale) < (1 + 1e-6) * Math.min(...scale)) scale.setScalar(scale.x);
  return { position, rotation: rotation.normalize(), scale };
}

/** Every mesh in the object, in the space that `space` places in the world. */
export function surfacesOf(input: Input, space: Matrix4): Surface[] {
  if (!(Math.abs(parseObject(input).matrixWorld.determinant()) > 0))
    input.fail('has a scale of zero, or a transform that is not finite');
  const inverse = space.clone().invert();
  const surfaces: Surface[] = [];
  parseObject(input).traverse((part) => {
    const mesh = part as Mesh;
    if (!mesh.isMesh || !(mesh.geometry.getAttribute('position')?.count >= 3)) return;
    if ('isBatchedMesh' in mesh) input.fail('holds a BatchedMesh; give its parts as meshes of their own');
    const matrix = inverse.clone().multiply(mesh.matrixWorld);
    if (!('isInstancedMesh' in mesh)) surfaces.push(readSurface(mesh, matrix));
    else
      for (let index = 0; index < (mesh as InstancedMesh).count; index++) {
        const instance = new Matrix4().fromArray((mesh as InstancedMesh).instanceMatrix.array, 16 * index);
        surfaces.push(readSurface(mesh, instance.premultiply(matrix)));
      }
  });
  if (surfaces.length === 0) input.fail('holds no mesh with a triangle');
  return surfaces;
}

function readSurface(mesh: Mesh, matrix: Matrix4): Surface {
  const { geometry } = mesh;
  const { position, normal, tangent } = geometry.attributes;
  const positions = new Float64Array(3 * position.count);
  const normals = normal && new Float64Array(3 * position.count);
  const tangents = tangent && new Float64Array(4 * position.count);
  const isMirrored = matrix.determinant() < 0;
  const [vector, turn, forNormals] = [new Vector3(), new Matrix3(), new Matrix3()];
  for (let vertex = 0; vertex < position.count; vertex++) {
    if (vertex === 0 || isSkinned(mesh)) {
      turn.setFromMatrix4(isSkinned(mesh) ? skinningAt(mesh, vertex).premultiply(matrix) : matrix);
      forNormals.copy(turn).invert().transpose();
    }
    const at = 3 * vertex;
    mesh.getVertexPosition(vertex, vector).applyMatrix4(matrix).toArray(positions, at);
    if (normals) vector.fromBufferAttribute(normal, vertex).applyNormalMatrix(forNormals).toArray(normals, at);
    if (!tangents) continue;
    vector.fromBufferAttribute(tangent, vertex).applyMatrix3(turn).normalize();
    vector.toArray(tangents, 4 * vertex);
    tangents[4 * vertex + 3] = (isMirrored ? -1 : 1) * tangent.getW(vertex);
  }
  return { mesh, positions, triangles: trianglesOf(geometry, isMirrored), normals, tangents, isMirrored };
}

/** The blend of its bones' matrices that moves a vertex. */
function skinningAt({ geometry, skeleton, bindMatrix, bindMatrixInverse }: SkinnedMesh, vertex: number): Matrix4 {
  const sum = new Matrix4().multiplyScalar(0);
  const matrix = new Matrix4();
  for (const { bone, weight } of bonesAt(geometry, vertex)) {
    matrix.multiplyMatrices(skeleton.bones[bone].matrixWorld, skeleton.boneInverses[bone]);
    for (let entry = 0; entry < 16; entry++) sum.elements[entry] += weight * matrix.elements[entry];
  }
  return sum.multiply(bindMatrix).premultiply(bindMatrixInverse);
}

export function bonesAt({ attributes }: BufferGeometry, vertex: number): { bone: number; weight: number }[] {
  const [bones, weights] = [attributes.skinIndex, attributes.skinWeight].map((attribute) =>
    new Vector4().fromBufferAttribute(attribute as never, vertex).toArray(),
  );
  return bones.map((bone, slot) => ({ bone, weight: weights[slot] })).filter(({ weight }) => weight > 0);
}

function trianglesOf({ index, attributes }: BufferGeometry, isMirrored: boolean): Uint32Array {
  const count = (index ?? attributes.position).count;
  return Uint32Array.from({ length: count - (count % 3) }, (_, at) => {
    const corner = isMirrored ? at + [0, 1, -1][at % 3] : at;
    return index ? index.getX(corner) : corner;
  });
}

/** As a share of a mesh's size. The two sides of a generated seam differ by the rounding of f32. */
const SEAM = 1e-6;

/** Closes the seams of texture and shading, where a membrane would fall apart. `nodes` is what each vertex became. */
export function weld({ positions, triangles }: Shell): Shell & { nodes: Uint32Array } {
  const { low, high } = boundsOf(positions);
  const tolerance = SEAM * Math.max(...high.map((top, axis) => top - low[axis])) || 1;
  // Cells are much wider than the tolerance, so a vertex seldom has to look beyond its own.
  const cellOf = (value: number): number => Math.round(value / (64 * tolerance));
  const cells = new Map<string, number[]>();
  const kept: number[] = [];
  const nodes = new Uint32Array(positions.length / 3).map((_, vertex) => {
    const point = Array.from(positions.subarray(3 * vertex, 3 * vertex + 3));
    const [xs, ys, zs] = point.map((value) => [...new Set([cellOf(value - tolerance), cellOf(value + tolerance)])]);
    const twin = xs
      .flatMap((x) => ys.flatMap((y) => zs.flatMap((z) => cells.get(`${x},${y},${z}`) ?? [])))
      .find((node) => point.every((value, axis) => Math.abs(value - kept[3 * node + axis]) <= tolerance));
    if (twin !== undefined) return twin;
    const key = point.map(cellOf).join();
    cells.set(key, [...(cells.get(key) ?? []), kept.length / 3]);
    return kept.push(...point) / 3 - 1;
  });
  return { positions: Float64Array.from(kept), triangles: triangles.map((vertex) => nodes[vertex]), nodes };
}

export function isSkinned(mesh: Mesh): mesh is SkinnedMesh {
  return (mesh as SkinnedMesh).isSkinnedMesh === true;
}
