import type { Entity } from '../engine/ecs/ecsy.ts';
import type { World } from '../engine/facade/world.ts';
import type { Vector3 } from '../engine/mesh/types.ts';
import { minus, plusScaled } from '../engine/mesh/vectors.ts';
import type { ProbeSettings } from './options.ts';
import type { Sample } from './sample.ts';

/** Probes do not meet each other, or a pinch would press on nothing but itself. */
const PROBE_GROUP = 2 ** 29;
const MASK = ~PROBE_GROUP;
/** In m/s^2, at the probe's full force. A heavier one would trail a quick hand. */
const AGILITY = 500;
/** A probe that is this far from its hand, in metres, is stuck behind something, and is fetched. */
const STUCK = 0.3;

export class Probes {
  readonly entities: Entity[];
  readonly radius: number;

  constructor(
    readonly world: World,
    name: string,
    { radius, maxForce, stiffness, friction }: ProbeSettings,
    center: Vector3,
    tips: Sample['tips'],
    readonly scale: number,
  ) {
    this.radius = scale * (radius ?? Math.max(0, ...tips.map((tip) => tip.radius)));
    this.entities = tips.map((tip) =>
      world.spawn({
        name,
        transform: { position: plusScaled(center, tip.offset, 1) },
        collider: {
          shape: { type: 'sphere', radius: scale * (radius ?? tip.radius) },
          motion: 'driven',
          mass: maxForce / AGILITY,
          maxForce,
          stiffness,
          friction,
          collisionGroup: PROBE_GROUP,
          collisionMask: MASK,
          // A hand may appear inside anything.
          onOverlap: 'ignore',
        },
      }),
    );
  }

  /** False once one has been removed, as by a restore. */
  get areAlive(): boolean {
    return this.entities.every((entity) => this.world.has(entity));
  }

  /** With `hasJumped` they are put there, at rest, and sweep nothing aside on the way. */
  moveTo(center: Vector3, tips: Sample['tips'], hasJumped: boolean): void {
    const { world } = this;
    for (const [index, entity] of this.entities.entries()) {
      const position = plusScaled(center, tips[index].offset, 1);
      const isStuck = Math.hypot(...minus(world.state(entity).position, position)) > STUCK * this.scale;
      if (hasJumped || isStuck) world.teleport(entity, { position });
      else world.setTarget(entity, { position });
    }
  }

  /** While the hand holds a body, its probes would only fight the grip. */
  setSolid(isSolid: boolean): void {
    for (const entity of this.entities)
      if (this.world.has(entity)) this.world.set(entity, { collider: { collisionMask: isSolid ? MASK : 0 } });
  }

  dispose(): void {
    for (const entity of this.entities) if (this.world.has(entity)) this.world.remove(entity);
  }
}
