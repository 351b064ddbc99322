import { Component, type Entity } from '../../ecs/ecsy.ts';
import { deferred, schemaFor } from '../../world/fields.ts';
import { parseBits } from '../../world/parse/controls.ts';
import type { ShapeDescription } from '../rigid/description.ts';

/** A volume, placed by the entity's transform, that reports the moving bodies in it and exerts no force. */
export interface SensorDescription {
  /** In the entity's own frame, before its transform. */
  shape: ShapeDescription;
  /** A collider that carries it. The transform is then within that one's frame. */
  on?: Entity;
  /** The groups that it senses. Default: all. */
  collisionMask?: number;
}

export const SENSOR_FIELDS = { shape: deferred, on: deferred, collisionMask: parseBits };

/** Reports the bodies in a volume. */
export class Sensor extends Component<SensorDescription> {
  static override schema = schemaFor<SensorDescription>(SENSOR_FIELDS);
  declare shape: SensorDescription['shape'];
  declare on: SensorDescription['on'];
  declare collisionMask: SensorDescription['collisionMask'];
}
