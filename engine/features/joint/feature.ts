import type { Input } from '../../check.ts';
import type { Feature } from '../../world/feature.ts';
import type { Change, Lookup, Plan } from '../../world/hooks.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { exactFrame, loadEnds } from '../../world/snapshot/checks.ts';
import { type Fields, isSame } from '../../world/values.ts';
import { rigidOf } from '../rigid/rigid.ts';
import { JOINT_SETTINGS, Joint, JointState, parseJointSettings } from './description.ts';
import { HostJoint, jointOf, placeJoint } from './host-joint.ts';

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

/** A new target or speed takes the place of either. */
function mergeMotor(old: Fields, next: Fields): Fields {
  return { ...(next.target !== undefined || next.speed !== undefined ? { maxForce: old.maxForce } : old), ...next };
}

function planJoint(store: EntityStore, { record, before, after, input, find, next }: Change): Plan | undefined {
  if (
    next &&
    !rigidOf(next.body) &&
    [...record.links].some((link) => link instanceof HostJoint && link.body === record)
  )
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
  const {
    body,
    to,
    frames,
    history,
    state: { force, torque },
  } = joint;
  return structuredClone({ body: body.key, to: to?.key, frames, history, force, torque });
}

function loadJoint(record: EntityRecord, saved: Input, lookup: Lookup): HostJoint {
  const { body, to } = loadEnds(saved, record.description.joint, lookup);
  if (!rigidOf(body.hostBody.body) || to?.hostBody.made.soft || to === body) saved.fail('does not join two colliders');
  const [first, second] = saved.member('frames').items();
  const [coordinate, goal, previous, pace] = ['coordinate', 'goal', 'previous', 'pace'].map((field) =>
    saved.member('history').member(field).number(),
  );
  const settings = parseJointSettings(record.input(record.description).member('joint'));
  const joint = new HostJoint(
    record,
    settings,
    { body, to, frames: [exactFrame(first), exactFrame(second)] },
    { coordinate, goal, previous, pace },
  );
  for (const field of ['force', 'torque'] as const) joint.state[field] = saved.member(field).vector();
  return joint;
}
