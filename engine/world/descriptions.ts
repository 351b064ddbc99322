// What users write. SI units, y up, quaternions as [x, y, z, w].

import type { Entity } from '../ecs/ecsy.ts';
import type { JointType } from '../features/attachment/bonds.ts';
import type { BladeDescription, TearingDescription } from '../features/cutting/description.ts';
import type {
  Activation,
  MembraneMaterialDescription,
  SolidMaterialDescription,
  StrandMaterialDescription,
} from '../materials/descriptions.ts';
import type { MaterialPreset } from '../materials/presets.ts';
import type { PathMesh } from '../mesh/strand-generator.ts';
import type { DisplayMesh, TetrahedralMesh, TriangleMesh, VectorLike } from '../mesh/types.ts';

export type { VectorLike };
export type QuaternionLike = ArrayLike<number> | { x: number; y: number; z: number; w: number };

/**
 * What becomes of a body that is put in another. `'separate'` moves it clear before the next step, `'ignore'` suspends
 * their contact until they have come clear, and `'error'` refuses it with an `OverlapError`.
 */
export type OverlapPolicy = 'separate' | 'ignore' | 'error';

/** For `createWorld`. */
export interface WorldOptions {
  /** `'auto'`, the default, takes WebGPU on a hardware adapter and otherwise `'cpu'`. `world.backend` says which. */
  backend?: 'auto' | 'cpu' | 'webgpu';
  /** A device to run on, such as a renderer's. It stays the caller's to destroy. */
  gpuDevice?: GPUDevice;
  /** The most threads for `'cpu'`, with the calling one. Results are the same for any number. Default: 1. */
  threads?: number;
  /** Whether the steps run in a worker, and so never hold up the calling thread. Results are the same. Default: false. */
  worker?: boolean;
  /** In m/s^2. Default: `[0, -9.81, 0]`. */
  gravity?: VectorLike;
  /** In seconds. Default: 1/60. */
  timeStep?: number;
  /** A step stops here if it has not met the tolerance, which costs accuracy but never lets surfaces cross. Default: 300. */
  maxIterations?: number;
  /** Milliseconds for a step. The iteration cap adapts to it, so replays are no longer exact. Default: none. */
  timeBudget?: number;
  /** The error in acceleration at which a step stops, as a share of 9.81 m/s^2. Default: 0.003. */
  tolerance?: number;
  /** The default, `'implicit-euler'`, calms all motion that is fast for the time step. The other keeps it alive. */
  integrator?: 'implicit-euler' | 'generalized-alpha';
  /** For `'generalized-alpha'`: from 0, which damps most, to 1. Default: 0.6. */
  liveliness?: number;
  /** Whether bodies that have come to rest leave the steps until something disturbs them. Default: true. */
  sleep?: boolean;
  /** For the bodies that do not say. Default: `'separate'`. */
  onOverlap?: OverlapPolicy;
  /** The most steps that `advance` lets wait or run at once. Default: 1/30 s of them, and at least 2. */
  maxCatchUp?: number;
  /** Both minimise the same energy, with the same guarantee. Default: `'pncg'`, which is faster. */
  solver?: 'pncg' | 'projective';
  /** What membranes move through. Without it the world is a vacuum. */
  air?: AirDescription;
}

export interface AirDescription {
  /** In kg/m^3. Default: 1.2. */
  density?: number;
  /** In m/s. Default: still. */
  wind?: VectorLike;
}

export interface PoseDescription {
  /** In metres. */
  position?: VectorLike;
  /** A quaternion, `[x, y, z, w]`. */
  rotation?: QuaternionLike;
}

/** Where a body starts: scaled, then rotated, then moved. */
export interface TransformDescription extends PoseDescription {
  /** Positive: one number, or one for each axis. */
  scale?: number | VectorLike;
}

/**
 * The nodes within a box or a sphere, its surface included, or those of one of the mesh's `groups`. `space` defaults
 * to `'mesh'`, before the transform.
 */
export type Region = (
  | { box: { min: VectorLike; max: VectorLike } }
  | { sphere: { center: VectorLike; radius: number } }
  | { group: string }
) & {
  space?: 'mesh' | 'world';
};

/** In world space, at the start or when set. */
export interface VelocityDescription {
  /** Of the centre of mass, in m/s. */
  velocity?: VectorLike;
  /** In rad/s. */
  angularVelocity?: VectorLike;
}

/** What every body has. Changing these does not make the body again. */
export interface BodyDescription extends VelocityDescription {
  /** Coulomb's coefficient. Two bodies take the geometric mean of theirs. Default: 0.5. */
  friction?: number;
  /** In newtons and in world space, spread over the body by mass. It acts until it is changed. */
  force?: VectorLike;
  /** Likewise, in newton metres about the centre of mass. */
  torque?: VectorLike;
  /** Multiplies the world's gravity. Default: 1, or 0 for a driven collider. */
  gravityScale?: number;
  /** 32 bits. Two bodies meet only if each one's group shares a bit with the other's mask. Default: 1. */
  collisionGroup?: number;
  /** Default: all bits. */
  collisionMask?: number;
  /** Whenever it is spawned, teleported or enabled in another body. Default: the world's. */
  onOverlap?: OverlapPolicy;
}

/** What solids, membranes and strands have in common. */
export interface SoftBodyDescription extends BodyDescription {
  /** Viscosity over stiffness, in seconds. It calms wobble and never slows rigid motion. Default: 0. */
  damping?: number;
  /** Nodes that never move. */
  pinned?: ArrayLike<number> | Region;
  /** The distance at which contact sets in, in metres. Default: 12% of the mean surface edge, at most 3% of the size. */
  contactGap?: number;
  /** Whether the body's surface is kept from crossing itself. Default: true. */
  selfContact?: boolean;
  /** Starts the body deformed: a position for each node, in the mesh's own space. */
  initialPositions?: ArrayLike<number>;
  /** A detailed surface in the mesh's own space, which rides on the body for drawing. Default: the mesh's own. */
  displayMesh?: DisplayMesh;
}

export interface DeformableBodyDescription extends SoftBodyDescription {
  /**
   * The rest shape. Flipped tetrahedra are reoriented; a node that none uses is reported at a used node near it.
   * A surface is embedded in a lattice, as by `latticeMesh`, and the body's nodes are then the lattice's.
   */
  mesh: TetrahedralMesh | TriangleMesh;
  /** For a surface: the lattice's cells along its longest side. Default: enough for about 3,000 tetrahedra. */
  resolution?: number;
  /** A preset's name, or constants. Default: a firm jelly. */
  material?: MaterialPreset | SolidMaterialDescription;
  /** Drives the material's `muscle`. It is as cheap to change as `force`. Default: 0. */
  activation?: Activation;
  /** Whether a viscous or porous body starts as if it had been held in its `initialPositions` for ever. Default: false. */
  relaxed?: boolean;
  /** A surface in the mesh's own space, which rides in the tetrahedra and makes contact in place of their boundary. */
  contactMesh?: TriangleMesh;
  /** Default: it never tears. */
  tearing?: TearingDescription;
}

/** What a closed membrane holds. Pressures are in pascals above that outside. */
export type PressureDescription =
  /** Constant, whatever the volume. */
  | number
  /** By Boyle's law: `pressure` (default 0) at the rest volume, in an `ambient` absolute pressure (default 101,325). */
  | { type: 'gas'; pressure?: number; ambient?: number }
  /**
   * `fill` times the rest volume (default 1) of a liquid, whose mass rides on the skin. Defaults: 1000 kg/m^3, and
   * a `bulkModulus` of 1e6 Pa, which is softer than water's but keeps the volume to 1% under 10 kPa.
   */
  | { type: 'liquid'; fill?: number; density?: number; bulkModulus?: number };

export interface MembraneDescription extends SoftBodyDescription {
  /** The rest shape of the mid-surface. Leave it out beside a `deformableBody`, to make a capsule on its boundary. */
  mesh?: TriangleMesh;
  /** A preset's name, or constants. Default: 1e6 Pa, like a soft rubber. */
  material?: MaterialPreset | MembraneMaterialDescription;
  /** In metres. Contact keeps half of it clear on either side. Default: 0.001. */
  thickness?: number;
  /** A multiple of the plate's rigidity, E t^3 / 12 (1 - nu^2), down to 0. Default: 1. */
  bending?: number;
  /** Where strain is measured: from the bonds of each triangle (the default), or from all bonds of each vertex. */
  deformationState?: 'bond' | 'vertex';
  /** For a closed mesh. Default: 0. */
  pressure?: PressureDescription;
  /** The drag coefficient, which counts if the world has `air`. Default: 1.2, a flat plate's. */
  drag?: number;
  /** Default: it never tears. */
  tearing?: TearingDescription;
}

/** A round rod that stretches and bends, and is straight at rest. It is drawn as a tube. */
export interface StrandDescription extends Omit<SoftBodyDescription, 'displayMesh'> {
  /** The path on which it starts, which also gives each segment its length at rest. See `strandMesh`. */
  mesh: PathMesh;
  /** In metres, whatever the scale. Default: 0.001. */
  radius?: number;
  /** Default: a thread's, or in a needle steel's. */
  material?: StrandMaterialDescription;
  /** A multiple of a solid rod's rigidity, E pi r^4 / 4, down to 0. Braided thread has far less. Default: 1. */
  bending?: number;
}

/** Makes a strand's last node a point that goes into solids and membranes. Their `needleResistance` scales each force. */
export interface NeedleDescription {
  /** With which the tip goes through a surface, in newtons. Default: 0.5. */
  punctureForce?: number;
  /** With which it then cuts its way, in newtons. Default: 0.15. */
  cuttingForce?: number;
  /** In newtons for each metre of shaft in the body. A sideways load adds to it by `friction`. Default: 10. */
  shaftFriction?: number;
}

/** Pulls nodes by springs that reach their limit 2 mm from the target. */
export interface NodeTargetsDescription {
  /** Indices into the body's `positions`. */
  nodes: ArrayLike<number>;
  /** Three numbers for each of those nodes, in world space. */
  positions: ArrayLike<number>;
  /** On each node, in newtons. Default: enough for them together to give the body 100 m/s^2. */
  maxForce?: number;
}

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

/** The nodes within `distance` metres of another body's surface. */
export interface Nearness {
  /** The other body. */
  near: Entity;
  /** In metres. */
  distance: number;
}

export type NodeSelection = ArrayLike<number> | Region | Nearness;

/** Springs from a soft body. Their ends are found once, from where the bodies are then. */
export interface AttachmentDescription {
  /** A solid, a membrane or a strand. Default: this entity. */
  body?: Entity;
  /** There is one bond for each. */
  nodes?: NodeSelection;
  /** In place of `nodes`: one bond, at the point of the body's surface that is nearest to this one in the world. */
  point?: VectorLike;
  /**
   * Any body, or the same one. Default: the one that the nodes are `near`, or else the world. A collider and the world
   * hold each node where it is, and a soft body by the nearest point of its surface.
   */
  to?: Entity;
  /** The other ends instead: one node of `to` for each bond. */
  toNodes?: ArrayLike<number>;
  /** Or one point for all, in world space; on a soft body, the nearest of its surface. */
  toPoint?: VectorLike;
  /** Of each bond, in N/m. Default: several times the body's own at that node. */
  stiffness?: number;
  /** In metres. Default: each bond's length when it is made. */
  restLength?: number;
  /** In newtons. Each bond breaks after a step in which it bore more. Default: never. */
  breakForce?: number;
}

/** Joins two colliders as they are placed when it is made. Its coordinate, an angle or a travel, is then zero. */
export interface JointDescription {
  /** A trocar is a point of `to` through which the body's axis slides and turns freely. */
  type: JointType;
  /** A moving collider. Default: this entity. */
  body?: Entity;
  /** Any collider. Default: the world. */
  to?: Entity;
  /** In world space. Default: the body's position. */
  anchor?: VectorLike;
  /** In world space: what a hinge turns about, a slider or trocar runs along, or a ball swings from. Default: y. */
  axis?: VectorLike;
  /** The least and greatest coordinate, in radians or metres. A ball's is the angle by which its axis has swung. */
  limits?: ArrayLike<number>;
  /** For a hinge, slider or trocar. `maxForce` is in newtons, or for a hinge newton metres. */
  motor?: { target?: number; speed?: number; maxForce: number };
  /** In N/m. Default: so stiff that the joint gives by a fraction of a millimetre. */
  stiffness?: number;
  /** Whether the two still collide. Default: false. */
  collide?: boolean;
}

/** A volume, placed by the entity's transform, that reports the moving bodies in it and exerts no force. */
export interface SensorDescription {
  /** In the entity's own frame, before its transform. */
  shape: ShapeDescription;
  /** A collider that carries it. The transform is then within that one's frame. */
  on?: Entity;
  /** The groups that it senses. Default: all. */
  collisionMask?: number;
}

/** An entity's components. Its body is a solid, a membrane, a solid with a membrane as its capsule, a strand or a collider. */
export interface EntityDescription {
  /** Used in errors, and by `world.find`. */
  name?: string;
  /** A disabled entity keeps its state, but takes no part in steps or queries. Default: true. */
  enabled?: boolean;
  /** Where the body starts. Default: at the origin, unturned and unscaled. */
  transform?: TransformDescription;
  /** A solid. */
  deformableBody?: DeformableBodyDescription;
  /** Cloth, skin or a balloon; or, beside a `deformableBody`, its capsule. */
  membrane?: MembraneDescription;
  /** Thread, rope, or the shaft of a needle. */
  strand?: StrandDescription;
  /** Beside a `strand`, which is its shaft. */
  needle?: NeedleDescription;
  /** An obstacle, a rigid body or a tool. */
  collider?: ColliderDescription;
  /** Beside a driven `collider`, which a hand then moves and feels. */
  hapticProbe?: HapticProbeDescription;
  /** Beside a driven `collider`, which it gives an edge. */
  blade?: BladeDescription;
  /** Where a driven collider is pulled. Default: where it starts. */
  target?: PoseDescription;
  /** Where some of a soft body's nodes are pulled. */
  targets?: NodeTargetsDescription;
  /** Bonds from a soft body to anything. */
  attachment?: AttachmentDescription;
  /** Joins two colliders. */
  joint?: JointDescription;
  /** A volume that reports the bodies in it. It needs an entity of its own. */
  sensor?: SensorDescription;
}

/** A motor is merged. */
export type JointPatch = Partial<Omit<JointDescription, 'motor'>> & { motor?: Partial<JointDescription['motor']> };

/** The fields to change. One that is `undefined` goes back to its default, and a component that is `null` is taken off. */
export type EntityPatch = {
  [Key in keyof EntityDescription]?: NonNullable<EntityDescription[Key]> extends object
    ? (Key extends 'joint' ? JointPatch : Partial<EntityDescription[Key]>) | null
    : EntityDescription[Key];
};
