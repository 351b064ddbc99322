// Input components. A change counts once it is made through `world.set` or `getMutableComponent`.

import { Component, TagComponent } from '../ecs/ecsy.ts';
import type { BodyDescription, SoftBodyDescription, TransformDescription } from './descriptions.ts';
import { schemaFor } from './fields.ts';
import { TRANSFORM_FIELDS } from './parse/controls.ts';

/** Where a body starts. Steps do not update it, and changing it teleports the body. */
export class Transform extends Component<TransformDescription> {
  static override schema = schemaFor<TransformDescription>(TRANSFORM_FIELDS);
  declare position: TransformDescription['position'];
  declare rotation: TransformDescription['rotation'];
  declare scale: TransformDescription['scale'];
}

export abstract class BodyPart<Description> extends Component<Description> {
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

export abstract class SoftBody<Description> extends BodyPart<Description> {
  declare damping: SoftBodyDescription['damping'];
  declare pinned: SoftBodyDescription['pinned'];
  declare contactGap: SoftBodyDescription['contactGap'];
  declare selfContact: SoftBodyDescription['selfContact'];
  declare initialPositions: SoftBodyDescription['initialPositions'];
  declare displayMesh: SoftBodyDescription['displayMesh'];
}

/** Takes the entity out of steps and queries, with its state kept. */
export class Disabled extends TagComponent {}
