import { quatd } from 'wgpu-matrix';
import {
  type Frame,
  invertFrame,
  placeFrame,
  type Quaternion,
  rotationBetween,
  turnVector,
} from '../engine/bodies/pose.ts';
import { Input } from '../engine/check.ts';
import type { Entity } from '../engine/ecs/ecsy.ts';
import type { Vector3 } from '../engine/mesh/types.ts';
import { dot, minus, plusScaled, unit } from '../engine/mesh/vectors.ts';
import type { PoseDescription, VectorLike } from '../engine/world/descriptions.ts';
import { PLACES, parseFrame } from '../engine/world/parse/controls.ts';

export interface TrocarOptions {
  /** The point, in the world, through which the tool's axis passes. */
  trocar: VectorLike;
  /** Where the hand holds the tool, in the tool's own frame. Default: its origin. */
  grip?: VectorLike;
  /** Towards its tip, in its own frame, along a line through its origin. Default: -y. */
  axis?: VectorLike;
  /** The least and the most by which its origin is beyond the trocar, in metres. Default: any. */
  depth?: ArrayLike<number>;
  /** Into the body, in the world. Default: as a held tool points when it is taken up, or else -y. */
  inward?: VectorLike;
  /** The most by which the tool leans from `inward`, in radians. Default: 1.3. */
  maxTilt?: number;
}

export interface ToolOptions extends Partial<TrocarOptions> {
  /** Other bodies whose contact the hand feels, such as the tool's jaws. */
  feel?: readonly Entity[];
}

export const TROCAR_FIELDS = ['trocar', 'grip', 'axis', 'depth', 'inward', 'maxTilt'] as const;

const FORWARD: Vector3 = [0, 0, -1];
/** A hand that is nearer to the trocar, or past it, counts as this far outside, in metres. Or the tool would flip. */
const LEAST_LEVER = 0.02;

export class Mount {
  readonly #grip: Vector3;
  readonly #axis: Vector3;
  /** The tool's frame in the hand's. */
  readonly #offset: Frame;
  readonly #port?: { point: Vector3; inward: Vector3; slope: number; depth: Float64Array };

  /** `rotation` is the tool's present one. */
  constructor(fields: Record<(typeof TROCAR_FIELDS)[number], Input>, rotation?: Quaternion) {
    this.#grip = fields.grip.or([0, 0, 0]).vector(PLACES);
    this.#axis = fields.axis.or([0, -1, 0]).direction();
    this.#offset = invertFrame({ position: this.#grip, rotation: rotationBetween(FORWARD, this.#axis) });
    for (const name of ['depth', 'inward', 'maxTilt'] as const)
      if (fields[name].given && !fields.trocar.given) fields[name].fail('needs a trocar');
    if (!fields.trocar.given) return;
    const depth = fields.depth.or([PLACES.least, PLACES.most]).numbers();
    if (depth.length !== 2 || depth[0] > depth[1]) fields.depth.expected('[least, most]');
    this.#port = {
      point: fields.trocar.vector(PLACES),
      inward: fields.inward.or(rotation ? turnVector(this.#axis, rotation) : [0, -1, 0]).direction(),
      slope: Math.tan(fields.maxTilt.or(1.3).number({ above: 0, below: Math.PI / 2 })),
      depth,
    };
  }

  /** The hand that would hold the tool where it is. */
  handFor(tool: Frame): Frame {
    return placeFrame(invertFrame(this.#offset), tool);
  }

  /** Through a trocar, the hand's position swings and slides the tool, and its rotation only rolls it. */
  targetFor(hand: Frame): Frame {
    const free = placeFrame(this.#offset, hand);
    if (!this.#port) return free;
    const { point, inward, slope, depth } = this.#port;
    const way = minus(point, hand.position);
    const aside = plusScaled(way, inward, -dot(way, inward));
    const ahead = Math.max(dot(way, inward), Math.hypot(...aside) / slope, LEAST_LEVER);
    const direction = unit(plusScaled(aside, inward, ahead)) as Vector3;
    const beyond = -Math.max(dot(way, direction), LEAST_LEVER) - dot(this.#grip, this.#axis);
    const swing = rotationBetween(turnVector(FORWARD, hand.rotation), direction);
    return {
      position: plusScaled(point, direction, Math.min(Math.max(beyond, depth[0]), depth[1])),
      rotation: quatd.multiply(swing, free.rotation, [0, 0, 0, 1] as Quaternion),
    };
  }
}

/** The target, for `world.setTarget`, of a tool that passes through a trocar and is held by a hand at this pose. */
export function aimThroughTrocar(hand: PoseDescription, options: TrocarOptions): Frame {
  const fields = new Input(options, 'aimThroughTrocar', '').members(...TROCAR_FIELDS);
  fields.trocar.vector();
  return new Mount(fields).targetFor(parseFrame(new Input(hand, 'aimThroughTrocar', 'hand')));
}
