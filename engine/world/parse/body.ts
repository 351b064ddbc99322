import type { Body, Nodes } from '../../bodies/body.ts';
import { type Frame, type Pose, placePoints } from '../../bodies/pose.ts';
import type { RestShape } from '../../bodies/rest-shape.ts';
import type { Input } from '../../check.ts';
import { type Cuts, cutBody } from '../../features/cutting/cut-body.ts';
import { layOut } from '../../features/cutting/layout.ts';
import type { Numbering } from '../../features/cutting/numbering.ts';
import { MEMBRANE_FIELDS, parseMembrane } from '../../features/membrane/parse.ts';
import { checkGap, type Motion, parseCollider } from '../../features/rigid/parse.ts';
import { parseSolid } from '../../features/solid/parse.ts';
import { createDeformable } from '../../features/solid/solid.ts';
import { parseStrand } from '../../features/strand/feature.ts';
import type { CutMesh } from '../../mesh/cutting/cut-mesh.ts';
import { renumberBlends } from '../../mesh/embedding.ts';
import { pickPoints } from '../../mesh/ordering.ts';
import type { Skin } from '../../mesh/skin.ts';
import type { Tube } from '../../mesh/tube.ts';
import { Membrane } from '../components.ts';
import { parseFrame } from './controls.ts';
import { parseSkin } from './display.ts';
import { type CheckedMesh, parseContactMesh, parsePositions, parseSheetMesh, parseSolidMesh } from './mesh.ts';
import { type NodeSpaces, parseNodeSelection } from './region.ts';

export interface ParsedBody {
  /** At rest. */
  body: Body;
  pose: Pose;
  motion: Motion | 'soft';
  /** For each of the caller's nodes, its index in the body. */
  nodeIndices: Uint32Array;
  soft?: SoftBody;
}

export interface SoftBody {
  shape: RestShape;
  /** As the caller gave and numbered them. */
  mesh: CheckedMesh;
  spaces: Omit<NodeSpaces, 'world'>;
  pins: Uint32Array;
  /** Whether its contact surface rides in it, and so may reach beyond its nodes. */
  isEmbedded: boolean;
  /** Whether it starts in its rest shape. */
  isUndeformed: boolean;
  /** What draws it. It is made when it is first asked for. */
  skin(): Skin | Tube;
  hasDisplayMesh: boolean;
  /** Once it has been cut. Its nodes then go on beyond those that the caller gave. */
  cuts?: Cuts;
}

/** What a body that is made again takes from its earlier self, and not from its description. */
export interface Inherited {
  frame?: Frame;
  pins?: Uint32Array;
  /** In the caller's order. */
  positions?: Float64Array;
  /** Gives the mesh of a body that has been cut, and any order that its rows must keep, from the body before that. */
  cutMesh?(whole: SoftBody): { mesh: CutMesh; numbering?: Numbering };
}

/** Checks an entity's description and builds its body. It changes nothing. */
export function parseBody(entity: Input, inherited: Inherited = {}): ParsedBody {
  const pose = { ...parsePose(entity.member('transform').or({})), ...inherited.frame };
  const [solid, membrane, collider] = ['deformableBody', 'membrane', 'collider'].map((name) => entity.member(name));
  const strand = entity.member('strand');
  if (strand.given && [solid, membrane, collider].some(({ given }) => given))
    strand.fail('cannot share an entity with another body; spawn two entities');
  if (strand.given) return parseStrand(strand, pose, inherited, entity.member('needle').given);
  if (!solid.given && !membrane.given)
    return { ...parseCollider(collider, pose), pose, nodeIndices: new Uint32Array() };
  if (collider.given) collider.fail('cannot share an entity with a deformableBody or a membrane; spawn two entities');
  if (solid.given && membrane.given)
    for (const field of Object.keys(Membrane.schema))
      if (membrane.member(field).given && !MEMBRANE_FIELDS.includes(field))
        membrane.member(field).fail("has no place in a capsule, which shares its deformableBody's; set it there");
  return (inherited.cutMesh ? parseCutBody : parseDeformable)(solid, membrane, pose, inherited);
}

function parseCutBody(solid: Input, membrane: Input, pose: Pose, inherited: Inherited): ParsedBody {
  const whole = parseDeformable(solid, membrane, pose, { pins: new Uint32Array() }) as Cuts['whole'];
  const { mesh, numbering } = (inherited.cutMesh as NonNullable<Inherited['cutMesh']>)(whole.soft);
  const layout = layOut(mesh, whole.soft.shape, numbering);
  const rows = mesh.nodes.map(({ origin }) => whole.nodeIndices[origin]);
  const world = inherited.positions ?? pickPoints((whole.body.nodes as Nodes).positions, rows);
  const pinned = (solid.given ? solid : membrane).member('pinned').or([]);
  return cutBody(
    whole,
    mesh,
    layout,
    pickPoints(world, layout.ordering.order),
    (spaces) => inherited.pins ?? parseNodeSelection(pinned, { ...spaces, world }),
  );
}

export function parsePose(input: Input): Pose {
  return { ...parseFrame(input), scale: input.member('scale').or(1).vectorOrNumber({ above: 0 }) };
}

function parseDeformable(solid: Input, membrane: Input, pose: Pose, inherited: Inherited): ParsedBody {
  const input = solid.given ? solid : membrane;
  const mesh = solid.given
    ? parseSolidMesh(input.member('mesh'), input.member('resolution'), pose.scale)
    : parseSheetMesh(input.member('mesh'), pose.scale);
  const { positions, shape, groups } = mesh;
  if (membrane.given && mesh.contact)
    membrane.fail("cannot be a capsule on a lattice, whose boundary is not the shape's; give a mesh that fits");
  const start = input.member('initialPositions');
  const local = start.given ? parsePositions(start) : positions;
  if (local.length !== positions.length) start.expected(`${positions.length} numbers, like the mesh's positions`);
  const placed = inherited.positions ?? placePoints(local, pose);
  const [contactGap, displayMesh] = [input.member('contactGap'), input.member('displayMesh')];
  const contact = input.member('contactMesh').optional((given) => parseContactMesh(given, mesh)) ?? mesh.contact;
  const spaces = { mesh: positions, groups, surface: contact?.blends };
  const pins = inherited.pins ?? parseNodeSelection(input.member('pinned').or([]), { ...spaces, world: placed });
  const body = createDeformable({
    shape,
    solid: solid.optional((given) => parseSolid(given, { mesh, scale: pose.scale, spaces })),
    membrane: membrane.optional((given) => parseMembrane(given, shape.sheet)),
    positions: pickPoints(placed, shape.ordering.order),
    pinned: pins,
    selfContact: input.member('selfContact').or(true).boolean(),
    contactGap: contactGap.optional((gap) => gap.number({ above: 0 })),
    contactMesh: contact && { ...contact, blends: renumberBlends(contact.blends, shape.ordering.indices) },
  });
  checkGap(contactGap, body.surface.naturalGap as number);
  const soft = {
    shape,
    mesh,
    spaces,
    pins,
    isEmbedded: contact !== undefined,
    isUndeformed: !start.given && !inherited.positions,
    skin: parseSkin(displayMesh, mesh),
    hasDisplayMesh: displayMesh.given,
  };
  return { body, pose, motion: 'soft', nodeIndices: shape.ordering.indices, soft };
}
