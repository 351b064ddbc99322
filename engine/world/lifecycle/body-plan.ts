// How each part of a member follows its new description. Planning checks the input and changes nothing.

import { ATTACHMENT_SETTINGS, HostAttachment } from '../../features/attachment/host-attachment.ts';
import { parseBlade } from '../../features/cutting/parse.ts';
import { HostJoint, JOINT_SETTINGS } from '../../features/joint/host-joint.ts';
import { parseJointSettings } from '../../features/joint/parse.ts';
import { parseNeedle } from '../../features/needle/description.ts';
import { HostSensor } from '../../features/sensor/host-sensor.ts';
import { MOST_BODIES } from '../../limits.ts';
import { parsePose } from '../parse/body.ts';
import { bodyPartOf, type Description } from '../parts.ts';
import { isSame } from '../values.ts';
import type { Restart } from './edit.ts';
import type { HostBody } from './host-body.ts';
import type { EntityRecord, Finder } from './record.ts';
import { revise } from './revision.ts';
import type { EntityStore } from './store.ts';

export interface Plan {
  /** In the plan for a body: what it will be. */
  hostBody?: HostBody;
  /** May still refuse, from where the bodies are by then. */
  check?(): void;
  commit(): void;
}

interface Context {
  store: EntityStore;
  record: EntityRecord;
  after: Description;
  find: Finder;
}

export function planBody({ store, record, after }: Context, restart: Restart, step: number): Plan | undefined {
  const part = bodyPartOf(after);
  if (!part) {
    for (const name of ['target', 'targets', 'hapticProbe'] as const)
      if (after[name] && !record.description[name]) record.input(after).member(name).fail('has no body to pull');
    record.input(after).member('transform').optional(parsePose);
    return undefined;
  }
  const old = record.hostBody;
  if (!old && store.records.size > MOST_BODIES && store.countBodies() >= MOST_BODIES)
    record.input(after).member(part).fail(`is one too many; a world holds ${MOST_BODIES} bodies, so remove some`);
  const { hostBody, isPlaced, controls, target, pulls, velocity } = revise(record, after, restart, step);
  const { parameters } = controls;
  const policy = store.overlaps.policyOf(record, after);
  const isRefiltered =
    old?.controls.parameters.group !== parameters.group || old.controls.parameters.mask !== parameters.mask;
  // A new body is checked when it is admitted, since its own joint may exempt it.
  const isChecked = old && !after.disabled && (hostBody !== old || isRefiltered || !record.isEnabled);
  return {
    hostBody,
    check: () => isChecked && store.overlaps.check(record, hostBody, parameters, policy),
    commit() {
      if (hostBody !== old || after.disabled) store.evict(record);
      if (isPlaced) store.forget(record);
      if (after.disabled) hostBody.pause();
      if (old && hostBody !== old)
        for (const link of record.links) if (link instanceof HostAttachment) link.renumber(record, old, hostBody);
      const isHandled = !isSame(hostBody.controls.parameters, parameters);
      Object.assign(hostBody, { controls, target, pulls: after.targets && (pulls ?? hostBody.pulls) });
      record.hostBody = hostBody;
      if (hostBody.isSimulated) {
        const { id } = hostBody;
        store.channel.send(...hostBody.aim());
        if (isHandled) store.channel.send({ type: 'handle', id, parameters });
        if (pulls) store.channel.send({ type: 'pull', id, ...pulls });
      } else if (isChecked) store.admit(record);
      store.setVelocity(record, velocity);
    },
  };
}

export function planAttachment({ store, record, after, find }: Context): Plan | undefined {
  const { attachment: old, description: before } = record;
  if (isSame(before.attachment, after.attachment) && !before.disabled === !after.disabled) return undefined;
  const kept = isSame(before.attachment, after.attachment, ATTACHMENT_SETTINGS) ? old : undefined;
  const next = after.attachment && new HostAttachment(record, record.input(after).member('attachment'), find, kept);
  return { commit: () => store.setLink(record, 'attachment', next) };
}

export function planJoint({ store, record, after, find }: Context): Plan | undefined {
  const { joint: old, description: before } = record;
  const isToggled = !before.disabled !== !after.disabled;
  if (isSame(before.joint, after.joint) && !isToggled) return undefined;
  const input = record.input(after).member('joint');
  if (old && isSame(before.joint, after.joint, JOINT_SETTINGS)) {
    const settings = parseJointSettings(input);
    return {
      commit() {
        if (old.adjust(settings) && old.isSimulated && !isToggled) store.channel.send(old.addCommands('steer'));
        else store.refresh(old);
      },
    };
  }
  const next = after.joint && new HostJoint(record, input, find);
  return { commit: () => store.setLink(record, 'joint', next) };
}

export function planNeedle({ store, record, after }: Context): Plan | undefined {
  if (isSame(record.description.needle, after.needle)) return undefined;
  const settings = after.needle && parseNeedle(record.input(after));
  return { commit: () => store.needles.set(record, settings) };
}

export function planBlade({ store, record, after }: Context): Plan | undefined {
  // It is checked even if only its collider has changed.
  const settings = after.blade && parseBlade(record.input(after));
  if (isSame(record.description.blade, after.blade)) return undefined;
  return { commit: () => store.blades.set(record, settings) };
}

export function planSensor({ store, record, after, find }: Context): Plan | undefined {
  const { description: before } = record;
  const input = record.input(after);
  if (after.sensor && bodyPartOf(after))
    input.member('sensor').fail('cannot share an entity with a body; spawn it apart, with that body as `on`');
  if (isSame(before.sensor, after.sensor) && isSame(before.transform, after.transform)) return undefined;
  const next = after.sensor && new HostSensor(input, find);
  return { commit: () => store.setSensor(record, next) };
}
