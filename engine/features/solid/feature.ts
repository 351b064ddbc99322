import type { Body } from '../../bodies/body.ts';
import type { Pose } from '../../bodies/pose.ts';
import type { SoftLayout } from '../../bodies/soft-body.ts';
import type { Input } from '../../check.ts';
import type { Command } from '../../simulation/protocol.ts';
import type { Feature } from '../../world/feature.ts';
import { readFields } from '../../world/fields.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { Inherited, ParsedBody, ParsedSoftBody } from '../../world/parse/body.ts';
import { parseContactMesh, parseSolidMesh } from '../../world/parse/mesh.ts';
import { parseSoftBody } from '../../world/parse/soft-body.ts';
import type { Description } from '../../world/parts.ts';
import { isSame } from '../../world/values.ts';
import { MEMBRANE_FIELDS, Membrane, parseMembrane } from '../membrane/description.ts';
import { parseActivation } from './activation.ts';
import { DeformableBody, SOLID_CONTROLS, SOLID_FIELDS } from './description.ts';
import { parseSolidMaterial } from './parse.ts';
import { createSolidBody } from './solid.ts';
import { tissue } from './tissue/terms.ts';

function parseSolidBody(entity: Input, pose: Pose, inherited: Inherited): ParsedBody {
  const [input, capsule] = [entity.member('deformableBody'), entity.member('membrane')];
  for (const field of capsule.given ? Object.keys(Membrane.schema) : [])
    if (capsule.member(field).given && !(field in MEMBRANE_FIELDS))
      capsule.member(field).fail("has no place in a capsule, which shares its deformableBody's; set it there");
  const fields = readFields(input, SOLID_FIELDS);
  const mesh = parseSolidMesh(fields.mesh, fields.resolution, pose.scale);
  if (capsule.given && mesh.contact)
    capsule.fail("cannot be a capsule on a lattice, whose boundary is not the shape's; give a mesh that fits");
  const contact = fields.contactMesh.optional((given) => parseContactMesh(given, mesh));
  const create = (layout: SoftLayout, damping: number, spaces: ParsedSoftBody['spaces']): Body => {
    const material = parseSolidMaterial(fields.material, fields.relaxed, { mesh, scale: pose.scale, spaces });
    return createSolidBody(
      layout,
      { material, damping },
      capsule.optional((given) => parseMembrane(given, mesh.shape.sheet)),
    );
  };
  return parseSoftBody(input, mesh, pose, inherited, create, contact);
}

/** The commands that set a body's muscle activations from its description. */
function activate(record: EntityRecord, description: Description, { id, body }: HostBody): Command[] {
  const levels =
    description.deformableBody &&
    parseActivation(record.input(description).member('deformableBody').member('activation'), body);
  return levels ? [{ type: 'control', term: tissue.name, id, value: levels }] : [];
}

export const solidFeature: Feature = {
  key: 'solid',
  parts: [
    {
      name: 'deformableBody',
      component: DeformableBody,
      body: { parse: parseSolidBody, controls: Object.keys(SOLID_CONTROLS) },
    },
  ],
  start: ({ channel }) => ({
    plan({ record, before, after, old, next }) {
      const commands = next ? activate(record, after, next) : [];
      // A body that is made again is given its levels when it is added.
      if (!old || next !== old || isSame(commands, activate(record, before, old))) return undefined;
      return { commit: () => old.isSimulated && channel.send(...commands) };
    },
    bodyCommands: (record) => activate(record, record.description, record.hostBody as HostBody),
    load: (record) => void (record.hostBody && activate(record, record.description, record.hostBody)),
  }),
};
