import { vec3d } from 'wgpu-matrix';
import { type Body, type Geometry, partOf } from '../../bodies/body.ts';
import { widestGapOf } from '../../bodies/gap.ts';
import { type Frame, invertFrame, type Pose, placeFrame, placePoints, scalePoints } from '../../bodies/pose.ts';
import { geometryOf, momentsOf, radiiOf, type Shape } from '../../bodies/shape.ts';
import { principalAxes } from '../../mesh/moments.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';

export interface Rigid {
  /** The centre of mass and the principal axes, in the collider's own frame. */
  frame: Frame;
  /** The root mean square distance of the mass from each principal plane. */
  radii: Vector3;
  /** From the centre to the farthest point of the surface. */
  reach: number;
  /** From the centre to the farthest vertex, which is zero for a sphere. */
  span: number;
}

export const rigidOf = partOf<Rigid>('rigid');

/** The nodes of `kernels/features/rigid/rigid.wgsl`, in radii of gyration. */
const CORNERS = [1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1];

/** As a share of the largest. A thinner frame would blur the body's turn about its length with rounding. */
const LEAST_RADIUS = 2e-3;

/** The gap to other colliders is this share of the body's size, up to about what a step's free fall covers. */
const GAP_SHARE = 0.01;
const WIDEST_GAP = 0.003;

export function createStaticCollider(shape: Shape, pose: Pose): Body {
  const geometry = geometryOf(shape, pose.scale);
  const placement = { position: pose.position, rotation: pose.rotation };
  const positions = placePoints(geometry.positions, placement);
  const rest = positions.map((value, index) => value - positions[index % 3]);
  return {
    placement,
    parts: {},
    surface: { ...geometry, positions, rest, widestGap: widestGapOf(geometry), touchesItself: false },
  };
}

/** `massOf` gives the kilograms for a volume. */
export function createRigidCollider(shape: Shape, pose: Pose, massOf: (volume: number) => number): Body {
  const geometry = geometryOf(shape, pose.scale);
  const { volume, center, spread } = momentsOf(geometry);
  const { rotation, values } = principalAxes(spread);
  const least = LEAST_RADIUS ** 2 * Math.max(...values);
  const radii = values.map((value) => Math.sqrt(Math.max(value, least) / volume)) as Vector3;
  const frame = { position: center, rotation };
  const principal = placePoints(geometry.positions, invertFrame(frame));
  const { reach, span, size } = measure({ ...geometry, positions: principal });
  const rigid: Rigid = { frame, radii, reach, span };

  const weights = new Float64Array((4 * principal.length) / 3).fill(0.25);
  for (let at = 0; at < weights.length; at++)
    for (let axis = 0; axis < 3; axis++)
      weights[at] += (0.25 * CORNERS[3 * (at % 4) + axis] * principal[3 * (at >> 2) + axis]) / radii[axis];
  const mass = Math.fround(massOf(volume));
  return {
    parts: { rigid },
    isReduced: true,
    nodes: {
      positions: placePoints(scalePoints(CORNERS, radii), placeFrame(frame, pose)),
      velocities: new Float32Array(12),
      masses: new Float32Array(4).fill(mass / 4),
      mass,
      mobilities: new Float32Array(4).fill(1),
    },
    surface: {
      ...geometry,
      positions: placePoints(geometry.positions, { position: pose.position, rotation: pose.rotation }),
      rest: geometry.positions,
      blends: { nodes: new Uint32Array(weights.length).map((_, at) => at % 4), weights },
      colliderGap: Math.min(GAP_SHARE * size, WIDEST_GAP),
      widestGap: widestGapOf(geometry),
      touchesItself: false,
    },
  };
}

/** The size is the geometric mean of the two largest extents, so a card's is not its thickness nor a rod's its length. */
function measure(geometry: Geometry): Record<'reach' | 'span' | 'size', number> {
  const [low, high] = [vec3d.create(), vec3d.create()];
  let [reach, span] = [0, 0];
  for (const [vertex, radius] of radiiOf(geometry).entries()) {
    const point = pointAt(geometry.positions, vertex);
    reach = Math.max(reach, vec3d.length(point) + radius);
    span = Math.max(span, vec3d.length(point));
    for (const [axis, value] of point.entries()) {
      low[axis] = Math.min(low[axis], value - radius);
      high[axis] = Math.max(high[axis], value + radius);
    }
  }
  const [, middle, longest] = vec3d.subtract(high, low).sort();
  return { reach, span, size: Math.sqrt(middle * longest) };
}
