// What users give the engine. A change counts once it is made through `world.set` or `getMutableComponent`.

import { Component, type ComponentConstructor, schemaOf, TagComponent } from '../ecs/ecsy.ts';
import type { BladeDescription } from '../features/cutting/description.ts';
import type {
  AttachmentDescription,
  BodyDescription,
  ColliderDescription,
  DeformableBodyDescription,
  HapticProbeDescription,
  JointDescription,
  MembraneDescription,
  NeedleDescription,
  NodeTargetsDescription,
  PoseDescription,
  SensorDescription,
  SoftBodyDescription,
  StrandDescription,
  TransformDescription,
} from './descriptions.ts';

/** Where a body starts. Steps do not update it, and changing it teleports the body. */
export class Transform extends Component<TransformDescription> {
  static override schema = schemaOf('position', 'rotation', 'scale');
  declare position: TransformDescription['position'];
  declare rotation: TransformDescription['rotation'];
  declare scale: TransformDescription['scale'];
}

/** What every body has. */
export const BODY_FIELDS = [
  'friction',
  'velocity',
  'angularVelocity',
  'force',
  'torque',
  'gravityScale',
  'collisionGroup',
  'collisionMask',
  'onOverlap',
];
const SOFT_BODY_FIELDS = [
  ...BODY_FIELDS,
  'damping',
  'pinned',
  'contactGap',
  'selfContact',
  'initialPositions',
  'displayMesh',
];

abstract class BodyPart<Description> extends Component<Description> {
  declare friction: BodyDescription['friction'];
  declare velocity: BodyDescription['velocity'];
  declare angularVelocity: BodyDescription['angularVelocity'];
  declare force: BodyDescription['force'];
  declare torque: BodyDescription['torque'];
  declare gravityScale: BodyDescription['gravityScale'];
  declare collisionGroup: BodyDescription['collisionGroup'];
  declare collisionMask: BodyDescription['collisionMask'];
  declare onOverlap: BodyDescription['onOverlap'];
}

abstract class SoftBody<Description> extends BodyPart<Description> {
  declare damping: SoftBodyDescription['damping'];
  declare pinned: SoftBodyDescription['pinned'];
  declare contactGap: SoftBodyDescription['contactGap'];
  declare selfContact: SoftBodyDescription['selfContact'];
  declare initialPositions: SoftBodyDescription['initialPositions'];
  declare displayMesh: SoftBodyDescription['displayMesh'];
}

/** A tetrahedral solid. */
export class DeformableBody extends SoftBody<DeformableBodyDescription> {
  static override schema = schemaOf(
    'mesh',
    'resolution',
    'material',
    'activation',
    'relaxed',
    'contactMesh',
    'tearing',
    ...SOFT_BODY_FIELDS,
  );
  declare mesh: DeformableBodyDescription['mesh'];
  declare resolution: DeformableBodyDescription['resolution'];
  declare material: DeformableBodyDescription['material'];
  declare activation: DeformableBodyDescription['activation'];
  declare relaxed: DeformableBodyDescription['relaxed'];
  declare contactMesh: DeformableBodyDescription['contactMesh'];
  declare tearing: DeformableBodyDescription['tearing'];
}

/** Cloth, skin or a balloon; or, beside a `DeformableBody`, its capsule. */
export class Membrane extends SoftBody<MembraneDescription> {
  static override schema = schemaOf(
    'mesh',
    'material',
    'thickness',
    'bending',
    'deformationState',
    'pressure',
    'drag',
    'tearing',
    ...SOFT_BODY_FIELDS,
  );
  declare mesh: MembraneDescription['mesh'];
  declare material: MembraneDescription['material'];
  declare thickness: MembraneDescription['thickness'];
  declare bending: MembraneDescription['bending'];
  declare deformationState: MembraneDescription['deformationState'];
  declare pressure: MembraneDescription['pressure'];
  declare drag: MembraneDescription['drag'];
  declare tearing: MembraneDescription['tearing'];
}

/** Thread, rope, or the shaft of a needle. */
export class Strand extends SoftBody<StrandDescription> {
  static override schema = schemaOf(
    'mesh',
    'radius',
    'material',
    'bending',
    ...SOFT_BODY_FIELDS.filter((field) => field !== 'displayMesh'),
  );
  declare mesh: StrandDescription['mesh'];
  declare radius: StrandDescription['radius'];
  declare material: StrandDescription['material'];
  declare bending: StrandDescription['bending'];
}

/** Gives a strand a point, which punctures solids and membranes. */
export class Needle extends Component<NeedleDescription> {
  static override schema = schemaOf('punctureForce', 'cuttingForce', 'shaftFriction');
  declare punctureForce: NeedleDescription['punctureForce'];
  declare cuttingForce: NeedleDescription['cuttingForce'];
  declare shaftFriction: NeedleDescription['shaftFriction'];
}

/** An obstacle, a rigid body or a tool. */
export class Collider extends BodyPart<ColliderDescription> {
  static override schema = schemaOf(
    'shape',
    'motion',
    'density',
    'mass',
    'contactGap',
    'maxForce',
    'maxTorque',
    'stiffness',
    ...BODY_FIELDS,
  );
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
  static override schema = schemaOf('stiffness', 'maxForce', 'maxTorque', 'device');
  declare stiffness: HapticProbeDescription['stiffness'];
  declare maxForce: HapticProbeDescription['maxForce'];
  declare maxTorque: HapticProbeDescription['maxTorque'];
  declare device: HapticProbeDescription['device'];
}

/** Gives a driven collider an edge that cuts. */
export class Blade extends Component<BladeDescription> {
  static override schema = schemaOf('edge', 'cuttingForce', 'facing', 'radius');
  declare edge: BladeDescription['edge'];
  declare cuttingForce: BladeDescription['cuttingForce'];
  declare facing: BladeDescription['facing'];
  declare radius: BladeDescription['radius'];
}

/** Where a driven collider is pulled. */
export class Target extends Component<PoseDescription> {
  static override schema = schemaOf('position', 'rotation');
  declare position: PoseDescription['position'];
  declare rotation: PoseDescription['rotation'];
}

/** Where some of a soft body's nodes are pulled. */
export class NodeTargets extends Component<NodeTargetsDescription> {
  static override schema = schemaOf('nodes', 'positions', 'maxForce');
  declare nodes: NodeTargetsDescription['nodes'];
  declare positions: NodeTargetsDescription['positions'];
  declare maxForce: NodeTargetsDescription['maxForce'];
}

/** Bonds from a soft body to anything. */
export class Attachment extends Component<AttachmentDescription> {
  static override schema = schemaOf(
    'body',
    'nodes',
    'point',
    'to',
    'toNodes',
    'toPoint',
    'stiffness',
    'restLength',
    'breakForce',
  );
  declare body: AttachmentDescription['body'];
  declare nodes: AttachmentDescription['nodes'];
  declare point: AttachmentDescription['point'];
  declare to: AttachmentDescription['to'];
  declare toNodes: AttachmentDescription['toNodes'];
  declare toPoint: AttachmentDescription['toPoint'];
  declare stiffness: AttachmentDescription['stiffness'];
  declare restLength: AttachmentDescription['restLength'];
  declare breakForce: AttachmentDescription['breakForce'];
}

/** Joins two colliders. */
export class Joint extends Component<JointDescription> {
  static override schema = schemaOf('type', 'body', 'to', 'anchor', 'axis', 'limits', 'motor', 'stiffness', 'collide');
  declare type: JointDescription['type'];
  declare body: JointDescription['body'];
  declare to: JointDescription['to'];
  declare anchor: JointDescription['anchor'];
  declare axis: JointDescription['axis'];
  declare limits: JointDescription['limits'];
  declare motor: JointDescription['motor'];
  declare stiffness: JointDescription['stiffness'];
  declare collide: JointDescription['collide'];
}

/** Reports the bodies in a volume. */
export class Sensor extends Component<SensorDescription> {
  static override schema = schemaOf('shape', 'on', 'collisionMask');
  declare shape: SensorDescription['shape'];
  declare on: SensorDescription['on'];
  declare collisionMask: SensorDescription['collisionMask'];
}

/** Takes the entity out of steps and queries, with its state kept. */
export class Disabled extends TagComponent {}

export type AnyComponent = ComponentConstructor<Component<unknown>>;
