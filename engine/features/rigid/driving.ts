import { type Body, massOf } from '../../bodies/body.ts';
import { Input, type Limits } from '../../check.ts';
import type { Command } from '../../simulation/protocol.ts';
import type { BodyChange, Change, FeatureHooks, Plan } from '../../world/hooks.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import type { ParsedBody } from '../../world/parse/body.ts';
import { FORCES, parseFrame } from '../../world/parse/controls.ts';
import { exactFrame } from '../../world/snapshot/checks.ts';
import { isSame } from '../../world/values.ts';
import { type Aim, type Drive, driveTerm } from './drive.ts';
import { rigidOf } from './rigid.ts';

/** The position error at which a drive saturates, in metres. */
const FULL_PULL = 0.002;

/** What a desktop force device can render, in N/m and newtons. */
const COUPLING = { stiffness: 500, maxForce: 10 };

/** Its fields are checked whether or not the collider is driven yet. */
function parseDrive(input: Input, body: Body): Drive {
  const read = (field: string, fallback: number, limits: Limits): number =>
    input.member(field).or(fallback).number(limits);
  const { most } = FORCES;
  const maxForce = read('maxForce', Math.min(Math.max(200 * massOf(body), 100), most), FORCES);
  const maxTorque = read('maxTorque', Math.min(maxForce * (rigidOf(body)?.reach ?? 1), most), { least: 0, most });
  const stiffness = read('stiffness', maxForce / FULL_PULL, { above: 0, most: 1e6 * maxForce });
  return { maxForce, maxTorque, reach: maxForce / stiffness };
}

/** The drive of a haptic probe. */
function parseCoupling(probe: Input, collider: Input, body: Body): Drive {
  probe.member('device').optional((device) => device.text());
  const given = (field: string, fallback?: number): unknown =>
    probe.member(field).or(collider.member(field).value).or(fallback).value;
  const [stiffness, maxForce] = [given('stiffness', COUPLING.stiffness), given('maxForce', COUPLING.maxForce)];
  return parseDrive(new Input({ stiffness, maxForce, maxTorque: given('maxTorque') }, probe.entity, probe.field), body);
}

/** Returns a drive only for a driven collider, but checks the fields of any collider. */
function parseAnyDrive(entity: Input, { body, motion }: ParsedBody): Drive | undefined {
  const [collider, probe] = [entity.member('collider'), entity.member('hapticProbe')];
  const own = collider.optional((given) => parseDrive(given, body));
  if (motion === 'driven') return probe.given ? parseCoupling(probe, collider, body) : own;
  return probe.given ? probe.fail("needs a collider whose motion is 'driven'") : undefined;
}

const aims = new WeakMap<HostBody, Aim>();

export function aimOf(hostBody: HostBody | undefined): Aim | undefined {
  return hostBody && aims.get(hostBody);
}

export class Driving implements FeatureHooks {
  constructor(readonly store: EntityStore) {}

  plan({ record, before, after, input, old, next, isPlaced }: Change): Plan | undefined {
    if (!next) {
      for (const name of ['target', 'hapticProbe'])
        if (after[name] && !before[name]) input.member(name).fail('has no body to pull');
      return undefined;
    }
    const drive = parseAnyDrive(input, next.made);
    if (after.target && !drive && !(old && isSame(before.target, after.target)))
      input.member('target').fail("needs a collider whose motion is 'driven'");
    const target = parseFrame(input.member('target').or({}), (!isPlaced && aimOf(old)?.target) || next.frame);
    if (!drive) return undefined;
    return {
      commit: () => {
        aims.set(next, { drive, target });
        if (next.isSimulated) this.store.channel.send(...this.bodyCommands(record));
      },
    };
  }

  bodyChanged({ hostBody, description }: EntityRecord, change: BodyChange): void {
    const aim = aimOf(hostBody);
    // A tool that has been given no target stays where it starts.
    if (change === 'shifted' && hostBody && aim && !description.target)
      aims.set(hostBody, { ...aim, target: hostBody.frame });
  }

  bodyCommands({ entity, hostBody }: EntityRecord): Command[] {
    const aim = aimOf(hostBody);
    return aim ? [{ type: 'control', term: driveTerm.name, id: entity.id, value: aim }] : [];
  }

  save({ hostBody }: EntityRecord): unknown {
    const aim = aimOf(hostBody);
    return aim && { target: aim.target };
  }

  load(record: EntityRecord, saved: Input): void {
    const { hostBody, description } = record;
    const drive = hostBody && parseAnyDrive(record.input(description), hostBody.made);
    if (drive) aims.set(hostBody, { drive, target: exactFrame(saved.member('target')) });
  }
}
