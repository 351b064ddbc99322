import type { Input } from '../../check.ts';
import { Component, schemaOf } from '../../ecs/ecsy.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { numberOr, readFields, schemaFor } from '../../world/fields.ts';
import type { NeedleSettings } from './track.ts';

/** Makes a strand's last node a point that goes into solids and membranes. Their `needleResistance` scales each force. */
export interface NeedleDescription {
  /** With which the tip goes through a surface, in newtons. Default: 0.5. */
  punctureForce?: number;
  /** With which it then cuts its way, in newtons. Default: 0.15. */
  cuttingForce?: number;
  /** In newtons for each metre of shaft in the body. A sideways load adds to it by `friction`. Default: 10. */
  shaftFriction?: number;
}

const LIMITS = { least: 0, most: 1e6 };

const NEEDLE_FIELDS = {
  punctureForce: numberOr(0.5, LIMITS),
  cuttingForce: numberOr(0.15, LIMITS),
  shaftFriction: numberOr(10, LIMITS),
};

/** Gives a strand a point, which punctures solids and membranes. */
export class Needle extends Component<NeedleDescription> {
  static override schema = schemaFor<NeedleDescription>(NEEDLE_FIELDS);
  declare punctureForce: NeedleDescription['punctureForce'];
  declare cuttingForce: NeedleDescription['cuttingForce'];
  declare shaftFriction: NeedleDescription['shaftFriction'];
}

export interface NeedleReport {
  /** Where the last node is. */
  tip: Vector3;
  /** How much of the shaft is in solids, in metres. */
  depth: number;
  /** On the needle from solids and membranes, by contact and through its tracks, in newtons. */
  force: Vector3;
  /** The part of that which opposes the tip's heading. It is negative while the needle is drawn out. */
  resistance: number;
}

/** On every entity that has a needle. */
export class NeedleState extends Component<NeedleReport> {
  static override schema = schemaOf('tip', 'depth', 'force', 'resistance');
  declare tip: NeedleReport['tip'];
  declare depth: NeedleReport['depth'];
  declare force: NeedleReport['force'];
  declare resistance: NeedleReport['resistance'];
}

/** `entity` is the whole description. */
export function parseNeedle(entity: Input): NeedleSettings {
  if (!entity.member('strand').given) entity.member('needle').fail('needs a strand on the same entity, as its shaft');
  return readFields(entity.member('needle'), NEEDLE_FIELDS);
}
