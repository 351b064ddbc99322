import { Bone, Box3, BufferAttribute, DetachedBindMode, Matrix4, Skeleton, type SkinnedMesh, Sphere } from 'three';
import { isSkinned, type Surface } from './surfaces.ts';

export type Source = Pick<Surface, 'mesh' | 'triangles' | 'isMirrored' | 'tangents'>;

/**
 * Gives a mesh a geometry of its own, to be filled in world space, and disables all else that would move its vertices.
 * Returns what undoes that.
 */
export function takeOver({ mesh, triangles, isMirrored }: Source): () => void {
  const { geometry: original, matrixWorldAutoUpdate, morphTargetInfluences } = mesh;
  const geometry = Object.assign(original.clone(), { boundingBox: new Box3(), boundingSphere: new Sphere() });
  geometry.morphAttributes = {};
  if (isMirrored) geometry.setIndex(new BufferAttribute(triangles, 1));
  Object.assign(mesh, { geometry, matrixWorldAutoUpdate: false, morphTargetInfluences: undefined });
  mesh.matrixWorld.identity();
  const unfreeze = isSkinned(mesh) ? freezeSkeleton(mesh) : undefined;
  return () => {
    geometry.dispose();
    Object.assign(mesh, { geometry: original, matrixWorldAutoUpdate, morphTargetInfluences });
    mesh.matrixWorldNeedsUpdate = true;
    unfreeze?.();
  };
}

/** Its pose is in the rest shape by now, so it is left with one bone that never moves. */
function freezeSkeleton(mesh: SkinnedMesh): () => void {
  const { geometry, skeleton, bindMode, boundingBox, boundingSphere } = mesh;
  const bindMatrix = mesh.bindMatrix.clone();
  const length = 4 * geometry.attributes.position.count;
  const weights = Float32Array.from({ length }, (_, at) => Number(at % 4 === 0));
  geometry.setAttribute('skinIndex', new BufferAttribute(new Uint16Array(length), 4));
  geometry.setAttribute('skinWeight', new BufferAttribute(weights, 4));
  const still = new Skeleton([new Bone()]);
  mesh.bind(still, new Matrix4());
  const { boundingBox: box, boundingSphere: sphere } = geometry;
  Object.assign(mesh, { bindMode: DetachedBindMode, boundingBox: box, boundingSphere: sphere });
  return () => {
    still.dispose();
    mesh.bind(skeleton, bindMatrix);
    Object.assign(mesh, { bindMode, boundingBox, boundingSphere });
  };
}
