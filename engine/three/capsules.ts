import { type Bone, Box3, type SkinnedMesh, Vector3 } from 'three';
import { bonesAt } from './surfaces.ts';

/** In world space, in the present pose. */
export interface Limb {
  /** Its index in the skeleton. */
  bone: number;
  start: Vector3;
  end: Vector3;
  radius: number;
}

/** A vertex at a joint is shared evenly, and must count for both bones. */
const LEAST_WEIGHT = 0.3;
/** As a share of the figure's size. Fingers and the like would cost steps, and only snag the cloth. */
const LEAST_RADIUS = 0.012;

/** `positions` are the mesh's vertices in world space. Without `chosen`, every bone with some flesh gets one. */
export function fitLimbs(
  { geometry, skeleton }: SkinnedMesh,
  positions: Float64Array,
  joints: Vector3[],
  chosen?: number[],
): Limb[] {
  const flesh = skeleton.bones.map((): Vector3[] => []);
  for (let vertex = 0; vertex < positions.length / 3; vertex++)
    for (const { bone, weight } of bonesAt(geometry, vertex))
      if (weight >= LEAST_WEIGHT) flesh[bone].push(new Vector3().fromArray(positions, 3 * vertex));
  const size = Math.max(...new Box3().setFromArray(positions).getSize(new Vector3()));
  const indexOf = (bone: unknown): number => skeleton.bones.indexOf(bone as Bone);
  const hasFlesh = (bone: number): boolean => flesh[bone]?.length >= 3;

  return (chosen ?? [...flesh.keys()]).filter(hasFlesh).flatMap((bone) => {
    const { parent, children } = skeleton.bones[bone];
    const next = children
      .map(indexOf)
      .filter(hasFlesh)
      .map((child) => joints[child]);
    const limb = fitLimb(flesh[bone], joints[bone], next, hasFlesh(indexOf(parent)));
    return limb.radius > (chosen ? 0 : LEAST_RADIUS * size) ? [{ bone, ...limb }] : [];
  });
}

/** It lies along the bone, through the middle of its flesh. It reaches into each joint, and ends within a free end. */
function fitLimb(points: Vector3[], joint: Vector3, next: Vector3[], isJoined: boolean): Omit<Limb, 'bone'> {
  const center = meanOf(points);
  const axis = [meanOf(next).sub(joint), center.clone().sub(joint), new Vector3(0, 1, 0)]
    .find((way) => way.lengthSq() > 1e-6 * points[0].distanceToSquared(center))
    ?.normalize() as Vector3;
  const along = (point: Vector3): number => point.clone().sub(center).dot(axis);
  const distances = points
    .map((point) => point.clone().sub(center).projectOnPlane(axis).length())
    .sort((a, b) => a - b);
  // Most of the flesh is inside, but a stray vertex does not swell it.
  const radius = distances[Math.floor(0.75 * distances.length)];
  const spans = points.map(along).sort((a, b) => a - b);
  let from = isJoined ? along(joint) : spans[0] + radius;
  let to = next.length > 0 ? along(meanOf(next)) : (spans.at(-1) as number) - radius;
  if (from > to) from = to = (from + to) / 2;
  const [start, end] = [from, to].map((span) => center.clone().addScaledVector(axis, span));
  return { start, end, radius };
}

/** Of no points it is not a number. */
function meanOf(points: Vector3[]): Vector3 {
  return points.reduce((sum, point) => sum.add(point), new Vector3()).divideScalar(points.length);
}
