import type { Quaternion } from '../bodies/pose.ts';
import type { Entity } from '../ecs/ecsy.ts';
import { reconcilerOf, requireBody } from '../facade/inspect.ts';
import type { World } from '../facade/world.ts';
import { strandOf } from '../features/strand/strand.ts';
import { pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import { minus } from '../mesh/vectors.ts';
import type { PoseDescription } from '../world/descriptions.ts';

/** The default pull, in m/s^2 on the body's mass: enough to throw it, and too little to crush it against a floor. */
const PULL = 50;
/** As shares of the body's size: the patch that is held, and how far the hand leads at its full pull. */
const PATCH = 0.12;
const LEAD = 0.03;
/** Fewer nodes would let a solid swivel, or draw it out into a spike. */
const FEWEST_NODES = 4;

export interface GripOptions {
  /** The hand's rotation. With it, a rigid body or a strand turns with the hand; without, it dangles. */
  rotation?: Quaternion;
  /** Of the patch of a soft body that is held, in metres. */
  radius?: number;
  /** In newtons. */
  maxForce?: number;
}

/**
 * A hold on a soft or a dynamic body, for a pointer or a hand. It is a driven collider that touches nothing, tied to
 * the body. So the pull is limited and brakes, and no motion of the hand can force a crossing.
 */
export class Grip {
  readonly #handle: Entity;
  readonly #link: Entity;

  constructor(
    readonly world: World,
    readonly body: Entity,
    point: Vector3,
    { rotation, radius, maxForce }: GripOptions = {},
  ) {
    const { mass, made, state } = requireBody(world, body).hostBody;
    const size = Math.max(...minus(state.bounds.max, state.bounds.min));
    // A strand dangles from one node, and two make it turn with the hand.
    const patch = strandOf(made.body)
      ? { radius: 0, fewest: rotation ? 2 : 1 }
      : { radius: radius ?? PATCH * size, fewest: FEWEST_NODES };
    const force = maxForce ?? PULL * mass;
    this.#handle = world.spawn({
      name: 'grip',
      transform: { position: point, rotation },
      collider: {
        shape: { type: 'sphere', radius: size / 2 },
        motion: 'driven',
        // A drive brakes by its own mass, which must therefore not be far below what it carries.
        mass,
        maxForce: force,
        stiffness: force / (LEAD * size),
        collisionGroup: 0,
        collisionMask: 0,
      },
    });
    const to = this.#handle;
    try {
      this.#link = world.spawn(
        made.soft
          ? { attachment: { body, to, nodes: nodesNear(world.interpolate(body).positions, point, patch) } }
          : { joint: { body, to, type: rotation ? 'weld' : 'ball', anchor: point } },
      );
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** False once it has been released, or the body has gone. */
  get isHolding(): boolean {
    return this.world.has(this.#link);
  }

  /** On the body, in newtons. */
  get force(): Vector3 {
    if (!this.isHolding) return [0, 0, 0];
    // A link to a body that is being made again has no state yet.
    const record = reconcilerOf(this.#link).recordOf(this.#link);
    const [link] = record?.ownLinks.values() ?? [];
    return link?.state.force ?? [0, 0, 0];
  }

  moveTo(pose: PoseDescription): void {
    if (this.isHolding) this.world.setTarget(this.#handle, pose);
  }

  /** The body keeps its velocity, so it can be thrown. */
  release(): void {
    if (this.world.has(this.#handle)) this.world.remove(this.#handle);
  }
}

function nodesNear(
  positions: Float32Array,
  point: Vector3,
  { radius, fewest }: { radius: number; fewest: number },
): Uint32Array {
  const distances = Float64Array.from({ length: positions.length / 3 }, (_, node) =>
    Math.hypot(...minus(pointAt(positions, node), point)),
  );
  const reach = Math.max(radius, distances.toSorted()[Math.min(fewest, distances.length) - 1]);
  return Uint32Array.from(distances.keys()).filter((node) => distances[node] <= reach);
}
