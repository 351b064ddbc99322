import { vec3d } from 'wgpu-matrix';
import { invertFrame, placeFrame, rotationBetween, WORLD_FRAME } from '../../bodies/pose.ts';
import type { Input } from '../../check.ts';
import type { LinkCommand } from '../../terms/commands.ts';
import { readFields } from '../../world/fields.ts';
import type { EntityRecord, Finder, Link } from '../../world/lifecycle/record.ts';
import { PLACES } from '../../world/parse/controls.ts';
import { rigidOf } from '../rigid/rigid.ts';
import { JOINT_PLACEMENT, type JointReport, type JointSettings, JointState } from './description.ts';
import type { JointData, JointHistory, JointResult } from './joint.ts';
import { joints } from './terms.ts';

type Placement = { body: EntityRecord; to?: EntityRecord } & Pick<JointData, 'frames'>;

/** An entity's joint. */
export class HostJoint implements Link {
  readonly part = 'joint';
  readonly term = joints.name;
  readonly output = JointState;
  readonly joinsAssembly = true;
  readonly body: EntityRecord;
  readonly to?: EntityRecord;
  readonly frames: JointData['frames'];
  readonly history: JointHistory;
  readonly state: JointReport;
  #settings: JointSettings;
  isSimulated = false;
  wasStepped = false;

  /** It changes nothing. */
  constructor(
    readonly owner: EntityRecord,
    settings: JointSettings,
    placement: Placement,
    history: JointHistory = { coordinate: 0, goal: 0, previous: 0, pace: 0 },
  ) {
    ({ body: this.body, to: this.to, frames: this.frames } = placement);
    this.#settings = settings;
    this.history = history;
    this.state = { coordinate: history.coordinate, force: [0, 0, 0], torque: [0, 0, 0] };
  }

  get exemptsContact(): boolean {
    return !this.#settings.collide;
  }

  /** Returns whether the simulation needs only to be told of the new aim. */
  adjust(settings: JointSettings): boolean {
    const old = this.#settings;
    this.#settings = settings;
    if (old.motor?.speed === undefined) this.history.goal = this.history.coordinate;
    return (
      old.stiffness === settings.stiffness &&
      old.collide === settings.collide &&
      old.motor?.maxForce === settings.motor?.maxForce
    );
  }

  addCommand(): LinkCommand<JointData> {
    const { term, owner, frames, body, to } = this;
    const data = { ...this.#settings, frames, history: { ...this.history } };
    const isMotorised = Boolean(data.motor?.speed);
    return { type: 'link', term, id: owner.entity.id, body: body.entity.id, to: to?.entity.id, data, isMotorised };
  }

  clearLoad(): void {
    this.state.force.fill(0);
    this.state.torque.fill(0);
  }

  take({ coordinate, goal, previous, pace, force, torque }: JointResult): void {
    this.history.coordinate = this.state.coordinate = coordinate;
    this.history.goal = goal;
    this.history.previous = previous;
    this.history.pace = pace;
    vec3d.copy(force, this.state.force);
    vec3d.copy(torque, this.state.torque);
  }
}

export function jointOf(record: EntityRecord): HostJoint | undefined {
  return record.ownLinks.get('joint') as HostJoint | undefined;
}

/** Finds the two bodies, and the joint's frame in each as they are placed now. */
export function placeJoint(owner: EntityRecord, input: Input, find: Finder): Placement {
  const fields = readFields(input, JOINT_PLACEMENT);
  const [body, to] = [find(fields.body.or(owner.entity)), fields.to.optional(find)];
  if (!rigidOf(body.hostBody.body))
    fields.body.fail('must be a dynamic or driven collider; a soft body takes an attachment');
  if (to?.hostBody.made.soft) fields.to.fail('must be a collider; a soft body takes an attachment');
  if (to === body) fields.to.fail('is the body itself; leave it out to joint the body to the world');
  const [own, other] = [body.hostBody.frame, to?.hostBody.frame ?? WORLD_FRAME];
  const frame = {
    position: fields.anchor.or(own.position).vector(PLACES),
    rotation: rotationBetween([1, 0, 0], fields.axis),
  };
  return { body, to, frames: [placeFrame(frame, invertFrame(own)), placeFrame(frame, invertFrame(other))] };
}
