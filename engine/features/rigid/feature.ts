import type { Pose } from '../../bodies/pose.ts';
import type { Input } from '../../check.ts';
import type { Feature } from '../../world/feature.ts';
import { readFields } from '../../world/fields.ts';
import { checkGap, type ParsedBody } from '../../world/parse/body.ts';
import { COLLIDER_FIELDS, Collider, DRIVE_FIELDS, HapticProbe, Target } from './description.ts';
import { Driving } from './driving.ts';
import { parseShape } from './parse.ts';
import { createRigidCollider, createStaticCollider, rigidOf } from './rigid.ts';

function parseCollider(entity: Input, pose: Pose): ParsedBody {
  const input = entity.member('collider');
  const { shape: given, motion, density, mass, contactGap } = readFields(input, COLLIDER_FIELDS);
  const shape = parseShape(given, pose);
  const common = { pose, motion, nodeIndices: new Uint32Array() };
  if (motion === 'static') return { ...common, body: createStaticCollider(shape, pose) };
  if (shape.type === 'plane') input.member('motion').fail('cannot move a plane, which has no end; use a wide box');
  const body = createRigidCollider(shape, pose, (volume) => mass ?? density * volume);
  checkGap(input.member('contactGap'), body.surface.colliderGap as number);
  body.surface.colliderGap = contactGap ?? body.surface.colliderGap;
  return { ...common, body, principal: rigidOf(body)?.frame };
}

/** Colliders: obstacles, rigid bodies, and the drives that pull those to targets. */
export const rigidFeature: Feature = {
  key: 'rigid',
  parts: [
    { name: 'collider', component: Collider, body: { parse: parseCollider, controls: Object.keys(DRIVE_FIELDS) } },
    { name: 'target', component: Target },
    { name: 'hapticProbe', component: HapticProbe },
  ],
  start: (store) => new Driving(store),
};
