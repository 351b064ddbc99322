import type { Input } from '../../check.ts';
import { Component } from '../../ecs/ecsy.ts';
import type { TetrahedralMesh, TriangleMesh, VectorLike } from '../../mesh/types.ts';
import { BodyPart } from '../../world/components.ts';
import type { BodyDescription, PoseDescription } from '../../world/descriptions.ts';
import { deferred, numberOr, optionalNumber, schemaFor } from '../../world/fields.ts';
import { BODY_FIELDS, POSE_FIELDS } from '../../world/parse/controls.ts';

export type PartShapeDescription =
  /** Default: a radius of 0.5 m. */
  | { type: 'sphere'; radius?: number }
  /** Along y. The length does not count the caps. Defaults: a radius of 0.5 m, and 1 m. */
  | { type: 'capsule'; radius?: number; length?: number }
  /** The size is the full extent. Default: 1 m. */
  | { type: 'box'; size?: number | VectorLike }
  /** Triangles of no thickness, open or closed, which stop bodies from either side. */
  | { type: 'mesh'; mesh: TriangleMesh | TetrahedralMesh };

export type ShapeDescription =
  | PartShapeDescription
  /** Everything below y = 0. It cannot move. */
  | { type: 'plane' }
  /** Parts may overlap, and then count twice towards the mass. */
  | { type: 'compound'; parts: (PoseDescription & { shape: PartShapeDescription })[] };

export interface ColliderDescription extends BodyDescription {
  /** In the entity's own frame, before its transform. */
  shape: ShapeDescription;
  /** A dynamic collider moves freely, and a driven one is pulled to its target. Default: `'static'`. */
  motion?: 'static' | 'dynamic' | 'driven';
  /** In kg/m^3. Default: 1000. */
  density?: number;
  /** In kilograms. It overrides `density`. */
  mass?: number;
  /** What a moving collider keeps from other colliders, in metres. Default: 1% of its size, at most 3 mm. */
  contactGap?: number;
  /** Of a drive, in newtons. Default: enough for 200 m/s^2, and at least 100. */
  maxForce?: number;
  /** Of a drive, in newton metres about the centre of mass. Default: `maxForce` at the body's farthest point. */
  maxTorque?: number;
  /** Of a drive, in N/m. Default: `maxForce` for each 2 mm. */
  stiffness?: number;
}

/** The spring between a driven collider and the hand. A field that is left out here is taken from the collider. */
export interface HapticProbeDescription {
  /** In N/m. Nothing feels stiffer than this. Default: 500. */
  stiffness?: number;
  /** In newtons. Default: 10. */
  maxForce?: number;
  /** In newton metres about the centre of mass. Default: `maxForce` at the body's farthest point. */
  maxTorque?: number;
  /** The name of the device of `palpate/haptics` that moves it and feels it. Without one, `setTarget` moves it. */
  device?: string;
}

export const COLLIDER_FIELDS = {
  shape: deferred,
  motion: (input: Input): 'static' | 'dynamic' | 'driven' => input.or('static').oneOf('static', 'dynamic', 'driven'),
  density: numberOr(1000, { above: 0, least: 1e-6, most: 1e9 }),
  mass: optionalNumber({ above: 0, least: 1e-12, most: 1e12 }),
  contactGap: optionalNumber({ above: 0 }),
};

/** These change without the body being made again. Their defaults depend on it, and on each other. */
export const DRIVE_FIELDS = { maxForce: deferred, maxTorque: deferred, stiffness: deferred };

/** An obstacle, a rigid body or a tool. */
export class Collider extends BodyPart<ColliderDescription> {
  static override schema = schemaFor<ColliderDescription>({ ...COLLIDER_FIELDS, ...DRIVE_FIELDS, ...BODY_FIELDS });
  declare shape: ColliderDescription['shape'];
  declare motion: ColliderDescription['motion'];
  declare density: ColliderDescription['density'];
  declare mass: ColliderDescription['mass'];
  declare contactGap: ColliderDescription['contactGap'];
  declare maxForce: ColliderDescription['maxForce'];
  declare maxTorque: ColliderDescription['maxTorque'];
  declare stiffness: ColliderDescription['stiffness'];
}

/** Makes a driven collider's drive a virtual coupling: a spring soft enough for a hand to hold. */
export class HapticProbe extends Component<HapticProbeDescription> {
  static override schema = schemaFor<HapticProbeDescription>({ ...DRIVE_FIELDS, device: deferred });
  declare stiffness: HapticProbeDescription['stiffness'];
  declare maxForce: HapticProbeDescription['maxForce'];
  declare maxTorque: HapticProbeDescription['maxTorque'];
  declare device: HapticProbeDescription['device'];
}

/** Where a driven collider is pulled. */
export class Target extends Component<PoseDescription> {
  static override schema = schemaFor<PoseDescription>(POSE_FIELDS);
  declare position: PoseDescription['position'];
  declare rotation: PoseDescription['rotation'];
}
