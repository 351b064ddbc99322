import type { Nodes } from '../bodies/body.ts';
import { invertFrame, placePoints, scalePoints } from '../bodies/pose.ts';
import { Input } from '../check.ts';
import type { EntityDescription } from '../facade/descriptions.ts';
import type { World } from '../facade/world.ts';
import { boundsOf, pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import { minus } from '../mesh/vectors.ts';
import type { ParsedBody, ParsedSoftBody } from '../world/parse/body.ts';
import type { Miss } from './search.ts';
import { Unloading } from './unloading.ts';

/** Lets a body sag from its scanned shape, with one rest shape after another. */
export class Trials {
  readonly unloading: Unloading;
  /** The body's longest side, in metres. */
  readonly size: number;
  count = 0;

  constructor(
    readonly entity: Input,
    readonly made: ParsedBody,
  ) {
    const soft = made.soft as ParsedSoftBody;
    const { low, high } = boundsOf(soft.shape.positions);
    this.unloading = new Unloading(entity.member('deformableBody'), soft);
    this.size = Math.max(...minus(high, low));
  }

  async sag(world: World, rest: Float64Array): Promise<Miss> {
    const still = { velocity: undefined, angularVelocity: undefined, damping: undefined };
    const deformableBody = { ...this.unloading.describe(rest), ...still };
    const body = world.spawn({ ...(this.entity.value as EntityDescription), enabled: true, deformableBody });
    await world.step();
    const { positions } = await world.read(body, { fields: ['positions'] });
    const isHeld = this.#isPinned || world.touching(body).length > 0;
    world.remove(body);
    if (this.count++ === 0 && !isHeld)
      new Input(undefined, this.entity.entity, 'supports').fail(
        'do not hold the body; put it just above them, or pin it',
      );
    return this.#missOf(positions);
  }

  get #isPinned(): boolean {
    return (this.made.soft as ParsedSoftBody).pins.length > 0;
  }

  #missOf(sagged: Float32Array): Miss {
    const { body, pose, nodeIndices } = this.made;
    const { positions, mobilities } = body.nodes as Nodes;
    const moves = new Float64Array(sagged.length).map((_, at) => {
      const index = nodeIndices[Math.floor(at / 3)];
      return mobilities[index] * (positions[3 * index + (at % 3)] - sagged[at]);
    });
    // Only pins can say where a body is. On a support it sits wherever the contact gap puts it.
    for (let axis = 0; axis < 3 && !this.#isPinned; axis++) {
      const shift = nodeIndices.reduce((sum, _, node) => sum + moves[3 * node + axis], 0) / nodeIndices.length;
      for (let at = axis; at < moves.length; at += 3) moves[at] -= shift;
    }
    const error = nodeIndices.reduce((most, _, node) => Math.max(most, Math.hypot(...pointAt(moves, node))), 0);
    const turned = placePoints(moves, invertFrame({ position: [0, 0, 0], rotation: pose.rotation }));
    return { error, moves: scalePoints(turned, pose.scale.map((factor) => 1 / factor) as Vector3) };
  }
}
