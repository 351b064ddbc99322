import { vec3d } from 'wgpu-matrix';
import { invertFrame, placeFrame, rotationBetween, WORLD_FRAME } from '../../bodies/pose.ts';
import type { Input } from '../../check.ts';
import type { LinkCommand } from '../../terms/commands.ts';
import type { Feature } from '../../world/feature.ts';
import { readFields } from '../../world/fields.ts';
import type { Change, Lookup, Plan } from '../../world/hooks.ts';
import type { EntityRecord, Finder, Link, LinkEnds } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { PLACES } from '../../world/parse/controls.ts';
import { exactFrame, loadEnds } from '../../world/snapshot/checks.ts';
import { type Fields, isSame } from '../../world/values.ts';
import { rigidOf } from '../rigid/rigid.ts';
import {
  JOINT_PLACEMENT,
  JOINT_SETTINGS,
  Joint,
  type JointReport,
  type JointSettings,
  JointState,
  parseJointSettings,
} from './description.ts';
import type { JointData, JointHistory, JointResult } from './joint.ts';
import { joints } from './terms.ts';

export const jointFeature: Feature = {
  key: 'joint',
  parts: [{ name: 'joint', component: Joint, standsAlone: true, merges: { motor: mergeMotor } }],
  output: JointState,
  start: (store) => ({
    plan: (change) => planJoint(store, change),
    output: (record) => jointOf(record)?.state,
    save: (record) => saveJoint(jointOf(record)),
    load(record, saved, lookup) {
      if (record.description.joint) store.loadLink(loadJoint(record, saved, lookup));
    },
  }),
};

/** A new target or speed replaces both old ones. */
function mergeMotor(old: Fields, next: Fields): Fields {
  return { ...(next.target !== undefined || next.speed !== undefined ? { maxForce: old.maxForce } : old), ...next };
}

function planJoint(store: EntityStore, { record, before, after, input, find, next }: Change): Plan | undefined {
  const isJointBody = [...record.links].some((link) => link instanceof HostJoint && link.body === record);
  if (next && isJointBody && !rigidOf(next.body))
    input.member('collider').member('motion').fail("must stay dynamic or driven while the collider is a joint's body");
  const isToggled = !before.disabled !== !after.disabled;
  if (isSame(before.joint, after.joint) && !isToggled) return undefined;
  const old = jointOf(record);
  const settings = input.member('joint').optional(parseJointSettings);
  if (old && settings && isSame(before.joint, after.joint, Object.keys(JOINT_SETTINGS)))
    return {
      commit() {
        if (old.adjust(settings) && old.isSimulated && !isToggled)
          store.channel.send({ ...old.addCommand(), change: 'edit' });
        else store.refresh(old);
      },
    };
  const joint = settings && new HostJoint(record, settings, placeJoint(record, input.member('joint'), find));
  return { commit: () => store.setLink(record, 'joint', joint) };
}

function saveJoint(joint?: HostJoint): unknown {
  if (!joint) return undefined;
  const { body, to, frames, history, state } = joint;
  return structuredClone({ body: body.key, to: to?.key, frames, history, force: state.force, torque: state.torque });
}

function loadJoint(record: EntityRecord, saved: Input, lookup: Lookup): HostJoint {
  const { body, to } = loadEnds(saved, record.description.joint, lookup);
  if (!rigidOf(body.hostBody.body) || to?.hostBody.made.soft || to === body) saved.fail('does not join two colliders');
  const [first, second] = saved.member('frames').items();
  const [coordinate, goal, previous, pace] = ['coordinate', 'goal', 'previous', 'pace'].map((field) =>
    saved.member('history').member(field).number(),
  );
  const settings = parseJointSettings(record.input(record.description).member('joint'));
  const frames: Placement['frames'] = [exactFrame(first), exactFrame(second)];
  const joint = new HostJoint(record, settings, { body, to, frames }, { coordinate, goal, previous, pace });
  for (const field of ['force', 'torque'] as const) joint.state[field] = saved.member(field).vector();
  return joint;
}

type Placement = LinkEnds & Pick<JointData, 'frames'>;

class HostJoint implements Link {
  readonly part = 'joint';
  readonly term = joints.name;
  readonly output = JointState;
  readonly joinsAssembly = true;
  readonly body: EntityRecord;
  readonly to?: EntityRecord;
  readonly frames: JointData['frames'];
  readonly state: JointReport;
  #settings: JointSettings;
  isSimulated = false;
  wasStepped = false;

  constructor(
    readonly owner: EntityRecord,
    settings: JointSettings,
    placement: Placement,
    readonly history: JointHistory = { coordinate: 0, goal: 0, previous: 0, pace: 0 },
  ) {
    ({ body: this.body, to: this.to, frames: this.frames } = placement);
    this.#settings = settings;
    this.state = { coordinate: history.coordinate, force: [0, 0, 0], torque: [0, 0, 0] };
  }

  get exemptsContact(): boolean {
    return !this.#settings.collide;
  }

  /** Returns whether only the limits or the motor's goal have changed, which can be edited in place. */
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
function placeJoint(owner: EntityRecord, input: Input, find: Finder): Placement {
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
