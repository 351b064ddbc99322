import { blendFrames, type Frame } from '../../bodies/pose.ts';
import { Input } from '../../check.ts';
import { blendPoints } from '../../mesh/embedding.ts';
import { pickRows } from '../../mesh/ordering.ts';
import type { DisplayVertices, Skin } from '../../mesh/skin.ts';
import type { Tube } from '../../mesh/tube.ts';
import type { HostBody } from '../lifecycle/host-body.ts';
import { copyState, type State } from '../states.ts';

/** A body in full, in world space. The arrays are the caller's to keep. */
export interface Reading extends State {
  /** Three numbers for each node, in the order of the mesh that was given. A collider has none. */
  positions: Float32Array;
  /** Likewise, in m/s. */
  velocities: Float32Array;
  /** The contact surface, facing outwards. A plane, a sphere and a capsule have no triangles. */
  surface: { positions: Float32Array; triangles: Uint32Array };
  /** What a soft body is drawn as. Unless `fields` names it, only a body with a `displayMesh` gives it. */
  display?: Display;
  /** In kilograms; 0 for a static collider. */
  mass: number;
}

export interface Display extends DisplayVertices {
  triangles: Uint32Array;
  uvs?: Float32Array;
}

/** The parts of a reading that grow with the body. */
export type BulkField = 'positions' | 'velocities' | 'surface' | 'display';
export type PartialReading<Field extends BulkField> = Omit<Reading, Exclude<BulkField, Field>>;

export interface ReadOptions<Field extends BulkField = BulkField> {
  /** Which of the large parts to read. Default: all, but `display` only for a body with a `displayMesh`. */
  fields?: readonly Field[];
  /** Arrays to fill in place of new ones, such as an earlier reading's. */
  into?: Partial<Pick<Reading, Field>>;
}

const USUAL_FIELDS: BulkField[] = ['positions', 'velocities', 'surface'];
const BULK_FIELDS: BulkField[] = [...USUAL_FIELDS, 'display'];

export function readBody<Field extends BulkField>(hostBody: HostBody, options: unknown): PartialReading<Field> {
  const { fields, into } = new Input(options, hostBody.label, 'options').members('fields', 'into');
  const names = fields.or(hostBody.made.soft?.hasDisplayMesh ? BULK_FIELDS : USUAL_FIELDS).value;
  if (!Array.isArray(names)) return fields.expected(`an array of field names`);
  const wanted = names.map((name) => new Input(name, fields.entity, fields.field).oneOf(...BULK_FIELDS));
  const reading: Partial<Reading> = Object.assign(copyState(hostBody.state), { mass: hostBody.mass });
  const { nodeIndices } = hostBody;
  for (const field of wanted) {
    const target = into.or({}).member(field);
    if (field === 'surface') reading.surface = readSurface(hostBody, target.or({}));
    else if (field === 'display') reading.display = readDisplay(hostBody, target.or({}));
    else
      reading[field] = pickRows(
        hostBody[field],
        nodeIndices,
        3,
        arrayFor(target, Float32Array, 3 * nodeIndices.length),
      );
  }
  return reading as PartialReading<Field>;
}

function readSurface({ body: { surface }, positions: nodes }: HostBody, target: Input): Reading['surface'] {
  const isPlane = surface.fill === 'behind';
  const positions = arrayFor(target.member('positions'), Float32Array, isPlane ? 0 : surface.positions.length);
  const triangles = arrayFor(target.member('triangles'), Uint32Array, isPlane ? 0 : surface.triangles.length);
  if (isPlane) return { positions, triangles };
  if (surface.blends) blendPoints(surface.blends, nodes, positions);
  else positions.set(surface.positions);
  triangles.set(surface.triangles);
  return { positions, triangles };
}

function readDisplay(hostBody: HostBody, target: Input): Display {
  const { triangles, uvs } = skinOf(hostBody).binding;
  const display: Display = {
    ...drawBody(hostBody, 1, target),
    triangles: arrayFor(target.member('triangles'), Uint32Array, triangles.length),
  };
  display.triangles.set(triangles);
  if (uvs) {
    display.uvs = arrayFor(target.member('uvs'), Float32Array, uvs.length);
    display.uvs.set(uvs);
  }
  return display;
}

export function skinOf({ made: { soft }, label }: HostBody, displayMesh?: unknown): Skin | Tube {
  if (!soft) return new Input(undefined, label, 'display').fail('needs a soft body; draw a collider by its pose');
  return soft.skin(displayMesh === undefined ? undefined : new Input(displayMesh, label, 'displayMesh'));
}

/** The display mesh of a body that is this share of the way from its earlier step to its last. */
export function interpolateDisplay(hostBody: HostBody, share: number, into: unknown): DisplayVertices {
  return drawBody(hostBody, share, new Input(into, hostBody.label, 'into').or({}));
}

/** Scratch space for each skin's nodes, in f64 so that normals keep their precision far from the origin. */
const nodeScratch = new WeakMap<Skin | Tube, Float64Array>();

function drawBody(hostBody: HostBody, share: number, target: Input): DisplayVertices {
  const skin = skinOf(hostBody);
  const { length } = skin.binding.positions;
  const vertices = {
    positions: arrayFor(target.member('positions'), Float32Array, length),
    normals: arrayFor(target.member('normals'), Float32Array, length),
  };
  const nodes = nodeScratch.get(skin) ?? new Float64Array(3 * hostBody.nodeIndices.length);
  nodeScratch.set(skin, nodes);
  blendNodes(hostBody, share, nodes);
  return skin.deform(nodes, vertices);
}

function arrayFor<Kind extends Float32Array | Uint32Array>(
  target: Input,
  kind: new (length: number) => Kind,
  length: number,
): Kind {
  if (!target.given) return new kind(length);
  return target.value instanceof kind && target.value.length === length
    ? target.value
    : target.expected(`a ${kind.name} of ${length}`);
}

/** A body between its last two finished steps. */
export interface Interpolated extends Frame {
  /** Of a soft body's nodes, in the order of the mesh that was given. */
  positions: Float32Array;
}

export function interpolateBody(hostBody: HostBody, share: number, into: unknown): Interpolated {
  const positions = arrayFor(new Input(into, hostBody.label, 'into'), Float32Array, 3 * hostBody.nodeIndices.length);
  blendNodes(hostBody, share, positions);
  return { ...blendFrames(hostBody.previous.frame, hostBody.frame, share), positions };
}

function blendNodes(hostBody: HostBody, share: number, into: Float32Array | Float64Array): void {
  const { nodeIndices, previous, positions } = hostBody;
  for (let index = 0; index < into.length; index++) {
    const at = 3 * nodeIndices[Math.floor(index / 3)] + (index % 3);
    into[index] = previous.positions[at] + share * (positions[at] - previous.positions[at]);
  }
}
