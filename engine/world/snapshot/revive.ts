// Makes a member's parts from a snapshot. What the device will index with, or step from, is checked.

import type { Frame, Quaternion } from '../../bodies/pose.ts';
import { Input, type Limits } from '../../check.ts';
import type { ColumnData } from '../../compute/backend.ts';
import { ARRAY_TYPES } from '../../compute/library.ts';
import type { Bonds, Joint } from '../../features/attachment/bonds.ts';
import { HostAttachment, renumberBonds } from '../../features/attachment/host-attachment.ts';
import { parseNumbering } from '../../features/cutting/numbering.ts';
import { restoreMesh } from '../../features/cutting/opening.ts';
import { HostJoint } from '../../features/joint/host-joint.ts';
import type { Blends } from '../../mesh/embedding.ts';
import { pickRows } from '../../mesh/ordering.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { type History, historyColumns, positionsOf } from '../../simulation/caches.ts';
import type { Settings } from '../../simulation/protocol.ts';
import { solverFor } from '../../solver/register.ts';
import { HostBody } from '../lifecycle/host-body.ts';
import type { EntityRecord, Finder } from '../lifecycle/record.ts';
import { parseBody, type SoftBody } from '../parse/body.ts';
import { PLACES, parseControls, parseTargets } from '../parse/controls.ts';
import { parseIndices } from '../parse/mesh.ts';
import { bodyPartOf, type PartName } from '../parts.ts';
import type { State } from '../states.ts';
import type { Fields } from '../values.ts';
import type { SavedBody, SavedEntity, SavedLink } from './format.ts';

type Lookup = (key: number) => EntityRecord;

/** A link that is given its ends looks for none. */
const NO_FINDER: Finder = (input) => input.fail('cannot be looked up');

export function reviveBody(
  record: EntityRecord,
  saved: SavedBody,
  settings: Settings,
  step: number,
): History | undefined {
  const input = record.input(record.description);
  const stored = new Input(saved, record.label, 'body');
  const state = parseState(stored.member('state'));
  const pins = stored.member('pins').optional((given) => parseIndices(given, 2 ** 32));
  const cutMesh = stored.member('cuts').optional((cuts) => (whole: SoftBody) => {
    const mesh = restoreMesh(whole, cuts);
    return { mesh, numbering: stored.member('numbering').optional((given) => parseNumbering(given, mesh)) };
  });
  const made = parseBody(input, { frame: { position: state.position, rotation: state.rotation }, pins, cutMesh });
  const controls = parseControls(
    input.member(bodyPartOf(record.description) as PartName),
    made,
    input.member('hapticProbe'),
  );
  const hostBody = new HostBody(record.entity, made, controls, step);
  record.hostBody = hostBody;
  Object.assign(hostBody.state, state);
  hostBody.target = exactFrame(stored.member('target'));
  hostBody.pulls = input.member('targets').optional((targets) => parseTargets(targets, made));
  hostBody.contactEnergy = stored.member('contactEnergy').number();
  hostBody.isSimulated = record.isEnabled;
  if (!made.body.nodes) return undefined;

  const order = made.soft?.shape.ordering.order ?? Uint32Array.of(0, 1, 2, 3);
  const rowsOf = (given: Input, width: number): Float64Array =>
    pickRows(
      numbersOf(given, width * (made.soft ? made.nodeIndices.length : 4)),
      order,
      width,
      new Float64Array(width * order.length),
    );
  const place = (positions: ArrayLike<number>): void => {
    hostBody.moveTo(positions);
    hostBody.previous.positions.set(positions);
  };
  if (!record.isEnabled) {
    place(rowsOf(stored.member('positions'), 3));
    hostBody.velocities.set(rowsOf(stored.member('velocities'), 3));
    return undefined;
  }
  const columnsOf = (part: keyof History): Record<string, ColumnData> => {
    const entries = historyColumns(solverFor(settings).terms, part).map(([name, { scalar, components }]) => {
      const given = stored.member('history').member(part).member(name);
      return [
        name,
        new ARRAY_TYPES[scalar](part === 'nodes' ? rowsOf(given, components) : numbersOf(given, components)),
      ];
    });
    return Object.fromEntries(entries);
  };
  const history = { nodes: columnsOf('nodes'), body: columnsOf('body') };
  place(positionsOf(history));
  hostBody.velocities.set(history.nodes.velocity);
  hostBody.hasStepped = history.body.age[0] > 0;
  return history;
}

export function reviveAttachment(
  record: EntityRecord,
  saved: NonNullable<SavedEntity['attachment']>,
  at: Lookup,
): HostAttachment {
  const { body, to } = endsOf(saved, record.description.attachment, at);
  const input = new Input(saved, record.label, 'attachment');
  const stored = input.member('bonds');
  const lengths = stored.member('lengths').numbers({ least: 0, most: PLACES.most });
  const count = lengths.length;
  if (count === 0 || !body.hostBody?.made.soft) input.fail('holds no soft body');
  const blendsOf = (end: Input, { nodeIndices }: HostBody): Blends => ({
    nodes: Uint32Array.from(
      numbersOf(end.member('nodes'), 4 * count, { whole: true, least: 0, below: nodeIndices.length }),
    ),
    weights: numbersOf(end.member('weights'), 4 * count),
  });
  const given: Bonds = {
    from: blendsOf(stored.member('from'), body.hostBody as HostBody),
    to: to?.hostBody?.made.soft
      ? blendsOf(stored.member('to'), to.hostBody)
      : numbersOf(stored.member('to'), 3 * count),
    lengths,
    intact: Uint8Array.from(numbersOf(stored.member('intact'), count, { whole: true, least: 0, most: 1 })),
  };
  const bonds = renumberBonds(given, body.hostBody?.nodeIndices, to?.hostBody?.nodeIndices);
  const attachment = new HostAttachment(record, record.input(record.description).member('attachment'), NO_FINDER, {
    body,
    to,
    bonds,
  });
  attachment.state.force = input.member('force').vector();
  attachment.energy = input.member('energy').number();
  return attachment;
}

export function reviveJoint(record: EntityRecord, saved: NonNullable<SavedEntity['joint']>, at: Lookup): HostJoint {
  const ends = endsOf(saved, record.description.joint, at);
  const input = new Input(saved, record.label, 'joint');
  if (!ends.body.hostBody?.body.rigid || ends.to?.hostBody?.made.soft || ends.to === ends.body)
    input.fail('does not join two colliders');
  const [first, second] = input.member('frames').items();
  const frames: Joint['frames'] = [exactFrame(first), exactFrame(second)];
  const [coordinate, goal, previous, pace] = ['coordinate', 'goal', 'previous', 'pace'].map((field) =>
    input.member('history').member(field).number(),
  );
  const kept = { ...ends, frames, history: { coordinate, goal, previous, pace } };
  const hostJoint = new HostJoint(record, record.input(record.description).member('joint'), NO_FINDER, kept);
  for (const field of ['force', 'torque'] as const) hostJoint.state[field] = input.member(field).vector();
  return hostJoint;
}

function parseState(input: Input): State {
  const vector = (field: keyof State): Vector3 => input.member(field).vector();
  // A plane's bounds are infinite.
  const bound = (side: string): Vector3 => {
    const given = input.member('bounds').member(side);
    const values = given
      .items()
      .map((item) => (Math.abs(item.value as number) === Infinity ? item.value : item.number()));
    return values.length === 3 ? (values as Vector3) : given.expected('[x, y, z]');
  };
  return {
    step: input.member('step').number({ whole: true, least: 0 }),
    asleep: input.member('asleep').or(false).boolean(),
    ...exactFrame(input),
    centerOfMass: vector('centerOfMass'),
    velocity: vector('velocity'),
    angularVelocity: vector('angularVelocity'),
    bounds: { min: bound('min'), max: bound('max') },
    contactForce: vector('contactForce'),
    contactTorque: vector('contactTorque'),
  };
}

/** Normalising the rotation again would change its last bits. */
function exactFrame(input: Input): Frame {
  const rotation = [...numbersOf(input.member('rotation'), 4)] as Quaternion;
  if (Math.abs(Math.hypot(...rotation) - 1) > 1e-3) input.member('rotation').expected('of unit length');
  return { position: input.member('position').vector(), rotation };
}

function endsOf(saved: SavedLink, fields: Fields | undefined, at: Lookup): { body: EntityRecord; to?: EntityRecord } {
  const ends = { body: at(saved.body), to: saved.to === undefined ? undefined : at(saved.to) };
  for (const end of ['body', 'to'] as const)
    if (fields?.[end] !== undefined && fields[end] !== ends[end]?.entity)
      new Input(undefined, ends.body.label, end).fail('of a link is not the one in its description');
  return ends;
}

function numbersOf(input: Input, count: number, limits?: Limits): Float64Array {
  const numbers = input.numbers(limits);
  return numbers.length === count ? numbers : input.expected(`${count} numbers`);
}
