import type { Body } from '../../bodies/body.ts';
import { type Pose, placePoints } from '../../bodies/pose.ts';
import type { SoftLayout } from '../../bodies/soft-body.ts';
import type { Input } from '../../check.ts';
import { renumberBlends } from '../../mesh/embedding.ts';
import { parsePositions } from '../../mesh/input.ts';
import { pickPoints } from '../../mesh/ordering.ts';
import { deferred, numberOr, optionalNumber, readFields } from '../fields.ts';
import { checkGap, type Inherited, type ParsedBody, type ParsedSoftBody } from './body.ts';
import { BODY_FIELDS } from './controls.ts';
import { parseSkin } from './display.ts';
import type { ParsedMesh } from './mesh.ts';
import { parseNodeSelection } from './region.ts';

/** With `BODY_FIELDS`, those of `SoftBodyDescription`. */
export const SOFT_BODY_FIELDS = {
  ...BODY_FIELDS,
  damping: numberOr(0, { least: 0 }),
  pinned: deferred,
  contactGap: optionalNumber({ above: 0 }),
  selfContact: (input: Input): boolean => input.or(true).boolean(),
  initialPositions: deferred,
  displayMesh: deferred,
};

/** Reads the common fields, and has `create` make the body from the layout that they give. */
export function parseSoftBody(
  input: Input,
  mesh: ParsedMesh,
  pose: Pose,
  inherited: Inherited,
  create: (layout: SoftLayout, damping: number, spaces: ParsedSoftBody['spaces']) => Body,
  contact = mesh.contact,
): ParsedBody & { soft: ParsedSoftBody } {
  const { positions, shape, groups } = mesh;
  const fields = readFields(input, SOFT_BODY_FIELDS);
  const { initialPositions: start, contactGap, displayMesh } = fields;
  const local = start.given ? parsePositions(start) : positions;
  if (local.length !== positions.length) start.expected(`${positions.length} numbers, like the mesh's positions`);
  const placed = inherited.positions ?? placePoints(local, pose);
  const spaces = { mesh: positions, groups, surface: contact?.blends };
  const pins = inherited.pins ?? parseNodeSelection(fields.pinned.or([]), { ...spaces, world: placed });
  const layout = {
    shape,
    positions: pickPoints(placed, shape.ordering.order),
    pinned: pins,
    selfContact: fields.selfContact,
    contactGap,
    contactMesh: contact && { ...contact, blends: renumberBlends(contact.blends, shape.ordering.indices) },
  };
  const body = create(layout, fields.damping, spaces);
  checkGap(input.member('contactGap'), body.surface.naturalGap as number);
  const ownSkin = parseSkin(displayMesh, mesh);
  const soft: ParsedSoftBody = {
    shape,
    mesh,
    spaces,
    pins,
    isEmbedded: contact !== undefined,
    isUndeformed: !start.given && !inherited.positions,
    skin: (other) => (other ? parseSkin(other, mesh) : ownSkin)(),
    hasDisplayMesh: displayMesh.given,
  };
  return { body, pose, motion: 'soft', nodeIndices: shape.ordering.indices, soft };
}
